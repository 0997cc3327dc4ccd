using Ncsa.Kernels;

namespace Ncsa.Decode.Tests.Dense;

public sealed class GaussianTests
{
    private static readonly DecoderOptions Gaussian = new() { Kind = DecoderKind.Gaussian };

    [Theory]
    [MemberData(nameof(DenseSystemTests.Orders), MemberType = typeof(DenseSystemTests))]
    public void Recovers_exactly_the_users_that_the_system_determines(long order)
    {
        var random = new Random((int)(order % 1013));
        using var decoder = new FrameDecoder(Gaussian);
        int partlyRecovered = 0;
        for (int trial = 0; trial < 30; trial++)
        {
            int users = random.Next(order == 2 ? 150 : 70), packetBytes = trial % 5 == 0 ? 0 : 4 * random.Next(1, 40);
            using var sent = new PlainFrame(GaloisField.Create(order), users, packetBytes, random);
            sent.AddRandomSlots(random.Next(2 * users + 1));
            int[] determined = [.. sent.System.Reduce()
                .Where((_, pivot) => sent.System.Rows[pivot].Coefficients.Count(entry => entry != 0) == 1)];

            DecodeResult result = decoder.Decode(sent.Frame);
            Assert.Equal(determined, Enumerable.Range(0, users).Where(result.IsRecovered));
            Assert.All(determined, user => Assert.Equal(sent.Packets[user], result.GetPacket(user)));
            Assert.Equal(packetBytes > 0 && sent.Frame.EquationCount > 0, result.RowOperations > 0);
            partlyRecovered += determined.Length > 0 && determined.Length < users ? 1 : 0;
        }
        Assert.True(partlyRecovered >= 10, "too few of the frames were rank-deficient");
    }

    [Fact]
    public void A_frame_past_the_memory_limit_is_refused_with_the_size_that_admits_it()
    {
        using var sent = new PlainFrame(GaloisField.Create(256), 100, 16, new Random(1));
        sent.AddRandomSlots(200);
        using var none = new FrameDecoder(Gaussian with { MaxDenseBytes = 0 });
        long needed = Assert.Throws<FrameTooLargeException>(() => none.Decode(sent.Frame)).BytesNeeded;

        using var tight = new FrameDecoder(Gaussian with { MaxDenseBytes = needed - 1 });
        using var enough = new FrameDecoder(Gaussian with { MaxDenseBytes = needed });
        Assert.Throws<FrameTooLargeException>(() => tight.Decode(sent.Frame));
        Assert.True(enough.Decode(sent.Frame).RecoveredCount > 0);
    }

    [Fact]
    public void A_refusal_says_why_and_leaves_the_decoder_usable()
    {
        using var decoder = new FrameDecoder(Gaussian);
        using var frame = new Frame(GaloisField.Create(1L << 32), packetBytes: 0, userCount: 100_000_000);
        for (int user = 0; user < 3000; user++)
            frame.AddSlot([user], [1], []);
        Assert.Equal(
            "Dense elimination of 3,000 equations in 100,000,000 users needs 1.1 TiB, and the limit is 1 GiB.",
            Assert.Throws<FrameTooLargeException>(() => decoder.Decode(frame)).Message);

        frame.Reset(GaloisField.Binary, packetBytes: 1, userCount: 1);
        frame.AddSlot([0], [1], [42]);
        Assert.Equal([42], decoder.Decode(frame).GetPacket(0).ToArray());
    }
}
