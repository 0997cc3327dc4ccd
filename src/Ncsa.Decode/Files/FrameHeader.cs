using Ncsa.Kernels;

namespace Ncsa.Decode.Files;

/// <summary>What the first object of a frame says.</summary>
internal readonly record struct FrameHeader(GaloisField Field, int PacketBytes, int? UserCount)
{
    public const string Format = "ncsa-frame";
    public const int Version = 1;
}
