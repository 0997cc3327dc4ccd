using Ncsa.Decode;

namespace Ncsa.Model.Tests;

public class OverloadTests
{
    // The same load that was carried before an overload is not carried after it. Only a lower one clears the window.
    [Fact]
    public void An_overloaded_stream_recovers_when_the_load_falls_and_the_waiting_count_shows_it()
    {
        const int Span = 1000, Window = 5 * Span;
        using var stream = new LoadedStream((MatrixLayer)PhysicalLayer.Parse("pnc:10"), Span, Window);
        var healthy = stream.Carry(1.68, 6 * Window);
        var overloaded = stream.Carry(2.2, 2 * Window);
        var stuck = stream.Carry(1.68, 4 * Window);
        var recovered = stream.Carry(1.4, 3 * Window);
        var healthyAgain = stream.Carry(1.68, 4 * Window);

        Assert.All([healthy, recovered, healthyAgain], phase => Assert.True(phase is { Loss: < 0.002, Waiting: < 2 * Span }));
        Assert.All([overloaded, stuck], phase => Assert.True(phase is { Loss: > 0.2, Waiting: > 3 * Span }));
    }

    /// <summary>One unbroken stream of users with three copies each, whose load can change.</summary>
    private sealed class LoadedStream(MatrixLayer layer, int span, int window) : IDisposable
    {
        private readonly WindowDecoder _decoder = new(layer.Field, 0, new() { Window = window });
        private readonly List<ulong>[] _coming = [.. Enumerable.Range(0, span).Select(_ => new List<ulong>())];
        private readonly uint[] _matrix = new uint[layer.WorkspaceLength(layer.MaxUsers!.Value)];
        private RandomStream _random = new(1, 0, 0);
        private ulong _users;

        /// <summary>The loss in the last window's worth of slots, and the packets waiting at the end.</summary>
        public Phase Carry(double load, int slots)
        {
            var arrivals = DiscreteSampler.Poisson(load);
            long lostBefore = 0;
            for (int left = slots; left > 0; left--)
            {
                lostBefore = left == window ? _decoder.LostCount : lostBefore;
                for (int count = arrivals.Draw(ref _random); count > 0; count--)
                    Send(_users++);

                List<ulong> users = _coming[_decoder.SlotCount % span];
                int equations =
                    users.Count == 0 || users.Count > layer.MaxUsers ? 0 : layer.Draw(users.Count, ref _random, _matrix);
                _decoder.AddSlot([.. users], _matrix.AsSpan(0, equations * users.Count), []);
                users.Clear();
            }
            return new((_decoder.LostCount - lostBefore) / (load * window), _decoder.WaitingCount);
        }

        public void Dispose() => _decoder.Dispose();

        private void Send(ulong user)
        {
            for (int copies = 0; copies < 3;)
            {
                List<ulong> slot = _coming[_random.Below((uint)span)];
                if (slot.Contains(user))
                    continue;
                slot.Add(user);
                copies++;
            }
        }
    }

    private sealed record Phase(double Loss, int Waiting);
}
