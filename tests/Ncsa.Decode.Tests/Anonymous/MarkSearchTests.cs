using Ncsa.Decode.Anonymous;

namespace Ncsa.Decode.Tests;

public sealed unsafe class MarkSearchTests
{
    [Theory]
    [MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Each_width_lists_the_sums_that_a_plain_loop_does(int lanes)
    {
        var random = new Random(lanes);
        using var arena = new Arena();
        var terms = new Term[32];
        uint* sums = new NativeBuffer<uint>(arena).Reserve(1 << 12);
        int listed = 0;
        for (int trial = 0; trial < 1500; trial++)
        {
            // Sums of a few true marks and near misses make for many hits. The terms past the count are bait.
            uint[] marks = [.. Enumerable.Range(0, random.Next(1, 9)).Select(_ => (uint)random.Next(80_000) * 0x9E3779B1)];
            double payloadShare = random.NextDouble();
            foreach (ref Term term in terms.AsSpan())
            {
                uint mark = marks.Aggregate(0u, (sum, each) => random.Next(2) == 0 ? sum : sum ^ each);
                term = random.NextDouble() < payloadShare ? Term.Payload(mark, random.Next()) : Term.Packet(mark, random.Next());
            }

            int count = random.Next(1, 12), searched = random.Next(count);
            int[] expected = [.. Enumerable.Range(1 << searched, (1 << count) - (1 << searched)).Where(IsListed)];
            fixed (Term* first = terms)
            {
                var search = new Search(first, searched, count, sums);
                Assert.Equal(expected, new LaneWidth(lanes).Run<Search, int[]>(ref search).Order());
            }

            listed += expected.Length;
        }

        Assert.InRange(listed, 10_000, int.MaxValue);

        bool IsListed(int sum)
        {
            var (mark, hasPayload) = (0u, false);
            for (int i = 0; sum >> i != 0; i++)
            {
                if ((sum >> i & 1) != 0)
                    (mark, hasPayload) = (mark ^ terms[i].Mark, hasPayload || terms[i].IsPayload);
            }

            return hasPayload && mark * 0x0E8B2F51 < 65_536;
        }
    }

    private readonly struct Search(Term* terms, int searched, int count, uint* sums) : ILaneJob<int[]>
    {
        public int[] Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            int sameMarks = new Span<Term>(terms, count).ToArray().CountBy(term => term.Mark).First().Value;
            Assert.Equal(sameMarks > 1, MarkSearch<TLanes>.IsRepeated(terms, count, terms[0].Mark));
            uint* end = MarkSearch<TLanes>.Find(terms, searched, count, MarkSearch<TLanes>.Payloads(terms, count), sums);
            return new Span<int>(sums, (int)(end - sums)).ToArray();
        }
    }
}
