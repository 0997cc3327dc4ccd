using CommunityToolkit.HighPerformance;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

// The pool is shared, so no other test may run beside the one that counts allocation.
[CollectionDefinition(DisableParallelization = true)]
[Collection(typeof(PooledSlotBatchTests))]
public sealed class PooledSlotBatchTests
{
    [Fact]
    public void Slots_and_batches_of_every_form_join_into_the_lists_that_were_sent()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            SentFrame sent = RandomFrames.Unruly(seed);
            var arrays = new SlotArrays(sent.Slots, sent.PacketBytes);
            var random = new Random(seed);
            bool ids = seed % 3 > 0;
            using var batch = PooledSlotBatch.Rent(sent.PacketBytes);
            foreach (Range slots in arrays.Cuts(random, longest: 20))
            {
                if (ids && random.Next(4) == 0)
                    sent.Slots[slots].ForEach(slot => batch.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads));
                else
                    batch.AddSlots(arrays.Batch(slots, ids, wide: sent.Field.Order > 256 || random.Next(4) == 0));
            }

            SlotBatch view = batch.Slots;
            Assert.Equal(arrays.UserOffsets, view.UserOffsets);
            Assert.Equal(arrays.EquationOffsets, view.EquationOffsets);
            Assert.Equal(ids ? arrays.Ids : [], view.Ids);
            Assert.Equal(ids ? [] : arrays.Users, view.Users);
            Assert.Equal(arrays.Wide, (uint[])[.. view.Coefficients, .. view.WideCoefficients]);
            Assert.Equal(sent.Slots.SelectMany(slot => slot.Payloads), view.Payloads.ToArray().Cast<byte>());
            using Frame frame = ids ? new(sent.Field, sent.PacketBytes) : new(sent.Field, sent.PacketBytes, sent.Packets.Length);
            frame.AddSlots(view);
            Assert.Equal(batch.SlotCount, frame.SlotCount);
        }
    }

    [Fact]
    public void Packets_of_no_bytes_take_their_equations_from_the_coefficients()
    {
        using var batch = PooledSlotBatch.Rent(0);
        batch.AddSlot([7, 9], [1, 0, 1, 1], []);
        batch.AddSlot([], [], []);
        batch.AddSlots(default);
        batch.AddSlots(batch.Slots);
        Assert.Equal([0, 2, 2, 4, 4], batch.Slots.EquationOffsets);
        using var window = new WindowDecoder(GaloisField.Binary, 0, new() { Window = 8 });
        Assert.Equal(2, window.AddSlots(batch.Slots).RecoveredCount);
    }

    [Fact]
    public void A_handle_is_dead_once_returned_even_if_its_memory_is_rented_again()
    {
        PooledSlotBatch first = PooledSlotBatch.Rent(1), copy = first;
        first.AddSlot([1], [1], [5]);
        first.Dispose();
        using var second = PooledSlotBatch.Rent(1);
        copy.Dispose();

        Assert.Equal(0, second.SlotCount);
        Assert.Throws<ObjectDisposedException>(() => copy.Slots.SlotCount);
        Assert.Throws<ObjectDisposedException>(() => copy.AddSlot([1], [1], [5]));
        Assert.Throws<ObjectDisposedException>(() => default(PooledSlotBatch).SlotCount);
    }

    [Fact]
    public void Lists_that_do_not_fit_are_refused_and_change_nothing()
    {
        using var batch = PooledSlotBatch.Rent(2);
        batch.AddSlot([1], [1], [5, 6]);
        AssertRefused("Slot 1: 3 payload bytes", () => batch.AddSlot([1], [1], [5, 6, 7]));
        AssertRefused("need 2 coefficients, not 1", () => batch.AddSlot([1, 2], [1], [5, 6]));
        AssertRefused("Slot 1: its offsets fall", () => batch.AddSlots(batch.Slots with { UserOffsets = [1, 0] }));
        AssertRefused("1 equation offsets", () => batch.AddSlots(batch.Slots with { EquationOffsets = [0] }));
        AssertRefused("2 users, but its slots need 1", () => batch.AddSlots(batch.Slots with { Ids = [1, 2] }));
        AssertRefused("ids or indexes", () => batch.AddSlots(batch.Slots with { Ids = [], Users = [1] }));
        AssertRefused("both Coefficients", () => batch.AddSlots(batch.Slots with { Coefficients = [1] }));
        AssertRefused("0 coefficients", () => batch.AddSlots(batch.Slots with { WideCoefficients = [] }));
        AssertRefused("0 payloads", () => batch.AddSlots(batch.Slots with { Payloads = default }));
        AssertRefused("3 bytes", () => batch.AddSlots(batch.Slots with { Payloads = new ReadOnlySpan2D<byte>(new byte[1, 3]) }));
        AssertRefused("packetBytes", () => PooledSlotBatch.Rent(-1));

        void AssertRefused(string reason, Action add)
        {
            Assert.Contains(reason, Assert.ThrowsAny<ArgumentException>(add).Message);
            SlotBatch view = batch.Slots;
            Assert.Equal((1, 1, 1, 1), (view.SlotCount, view.Ids.Length, view.WideCoefficients.Length, view.Payloads.Height));
        }
    }

    [Fact]
    public void Renting_on_one_thread_and_returning_on_another_allocates_nothing_once_warm()
    {
        byte[] payload = new byte[100];
        ulong[] users = [1];
        uint[] coefficients = [1];
        long allocated = 0;
        for (int round = 0; round < 10; round++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            var batch = PooledSlotBatch.Rent(payload.Length);
            for (int slot = 0; slot < 500; slot++)
                batch.AddSlot(users, coefficients, payload);
            long used = GC.GetAllocatedBytesForCurrentThread() - before + ReturnOnAnotherThread(batch);
            allocated += round == 0 ? 0 : used;
        }

        Assert.Equal(0, allocated);
    }

    private static long ReturnOnAnotherThread(PooledSlotBatch batch)
    {
        long allocated = 0;
        var thread = new Thread(() =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            batch.Dispose();
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        });
        thread.Start();
        thread.Join();
        return allocated;
    }
}
