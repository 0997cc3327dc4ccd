using System.Numerics;

namespace Ncsa.Model;

/// <summary>Successive cancellation: a packet is decoded if it is b times as strong as the noise and the others.</summary>
internal sealed class CaptureDemodulator(FadingLayer layer) : Demodulator(layer)
{
    // Where any packet passes the strongest does, and subtracting it only helps the rest.
    protected override void Solve(Span<Complex> gains)
    {
        while (true)
        {
            double total = 1, strongest = 0;
            foreach (Complex gain in gains)
            {
                total += Power(gain);
                strongest = double.MaxNative(strongest, Power(gain));
            }
            if (strongest < Threshold * (total - strongest))
                return;

            int user = 0;
            while (Power(gains[user]) < strongest)
                user++;
            Yield(gains, user);
        }
    }
}
