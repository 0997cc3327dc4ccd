namespace Ncsa.Decode.Tests;

public sealed class RingTests
{
    [Fact]
    public void Runs_never_overlap_stay_in_order_and_stay_near_the_most_in_use()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            Ring ring = default;
            List<long> inUse = [];
            long most = 0;
            for (int move = 0, wanted = 0; move < 600; move++)
            {
                wanted = random.Next(30) == 0 ? random.Next(200) : wanted;
                int length = random.Next(random.Next(20) == 0 ? 60 : 8);
                long start = ring.Reserve(length);
                most = Math.Max(most, inUse.Count + length);
                Assert.DoesNotContain(inUse, position => position >= start && position < start + length);
                Assert.InRange(start + length, 0, 3.5 * most);

                // A refused slot has reserved room, but takes none.
                if (random.Next(10) > 0)
                {
                    ring.Take(length);
                    inUse.AddRange(Enumerable.Range(0, length).Select(offset => start + offset));
                }

                int released = Math.Max(inUse.Count - wanted, 0);
                ring.Release(released);
                inUse.RemoveRange(0, released);
                IEnumerable<long> held = Enumerable.Range(0, (int)ring.Count).Select(older => ring.PositionOf(older).Position);
                Assert.True(inUse.SequenceEqual(held));
            }
        }
    }
}
