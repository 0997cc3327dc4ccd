using Ncsa.Analysis;

namespace Ncsa.Cli;

internal static class LossFigure
{
    /// <summary>One simulation's loss against load, with a curve for each decoder and with the predictions.</summary>
    public static Figure Of(SimulationResult result, Terminal terminal) =>
        RunFigure.Of([.. RunCurve.Of(result)], PlotQuantity.Loss, predicts: true, terminal);
}
