using Ncsa.Decode.Graph;

namespace Ncsa.Decode.Rules;

/// <summary>What the states of all slot rules have in common.</summary>
internal static class SlotState
{
    public const uint Positions = (1 << Segment.MaxWidth) - 1;

    public const uint WideFlag = 1 << Segment.MaxWidth;

    public static bool IsWide(uint state) => (state & WideFlag) != 0;
}
