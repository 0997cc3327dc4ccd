using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Cli.Comparing;

/// <summary>
/// Rough running times of the slow decoders on one recent core, to decide whether to start them. They come from the frame's
/// shape and not from a clock, so that a busy machine skips the same decoders as an idle one.
/// </summary>
internal static class TimeEstimate
{
    /// <summary>Each pivot is added to most rows, over a third of the coefficients on average and the whole payload.</summary>
    public static double Gaussian(Frame frame, Kernel kernel)
    {
        GaloisField field = frame.Field;
        bool binary = field.Order == 2;
        double rowBytes = frame.UserCount * (binary ? 1 / 8.0 : field.SymbolBytes) / 3 + frame.PacketBytes;
        double bytes = (double)frame.EquationCount * Math.Min(frame.EquationCount, frame.UserCount) * rowBytes;

        // These rates allow for the zeros of a typical frame, which elimination passes over until they fill in.
        double vectorsPerSecond = binary ? 5e10 : 8e9 / field.SymbolBytes;
        return bytes / kernel.VectorBytes / vectorsPerSecond;
    }

    /// <summary>Every iteration eliminates every slot afresh, a symbol at a time.</summary>
    public static double Reference(Frame frame, int iterations)
    {
        GaloisField field = frame.Field;
        double stepsPerByte = field.Order == 2 ? 0.5 : field.IsOddPrime ? 2 : 8 * (1 + field.SymbolBytes);
        double payloadSteps = frame.PacketBytes * stepsPerByte, steps = 0;
        foreach (Slot slot in frame)
        {
            double equations = slot.EquationCount, degree = slot.Degree;
            steps += 100 + equations * (degree + Math.Min(equations, degree)) * (degree + payloadSteps);
        }
        return steps * (iterations + 1.0) / 1e9;
    }
}
