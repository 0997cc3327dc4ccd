namespace Ncsa.Decode;

/// <summary>What the states of all slot rules have in common.</summary>
internal static class SlotState
{
    public const uint Positions = (1 << Segment.Width) - 1;

    public const uint WideFlag = 1 << Segment.Width;

    public static bool IsWide(uint state) => (state & WideFlag) != 0;
}
