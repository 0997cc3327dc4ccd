namespace Ncsa.Cli.Benchmarking;

/// <summary>What a window under test does besides decoding.</summary>
internal enum WindowMode
{
    Plain,

    /// <summary>It reports the slots that are worth another try, and is sent none.</summary>
    Retries,

    Verify,
}
