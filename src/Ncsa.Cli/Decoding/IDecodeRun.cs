namespace Ncsa.Cli.Decoding;

/// <summary>One of the ways in which <c>decode</c> works through a file.</summary>
internal interface IDecodeRun : IDisposable
{
    /// <summary>Reads the slots of the frame whose header was just read, and writes the packets.</summary>
    void DecodeFrame();

    /// <summary>Tells of the outcome on standard error, and returns the exit code.</summary>
    int Summarise();
}
