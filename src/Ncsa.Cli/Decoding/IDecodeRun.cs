namespace Ncsa.Cli.Decoding;

/// <summary>One of the ways in which <c>decode</c> works through a file.</summary>
internal interface IDecodeRun
{
    /// <summary>Reads the input to its end, and writes the packets.</summary>
    void Decode();

    /// <summary>Tells of the outcome on standard error, and returns the exit code.</summary>
    int Summarise();
}
