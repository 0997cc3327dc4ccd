using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Rules;

/// <summary>Makes a driver that is compiled for one slot rule and one width of lanes.</summary>
internal interface IDriverFactory<out TDriver>
{
    TDriver Create<TRule, TLanes>()
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes>;
}

/// <summary>A driver for each slot rule, made when a field first needs it.</summary>
/// <param name="factory">Makes the drivers.</param>
/// <param name="lanes">The width that they run at.</param>
/// <param name="peels">Whether equations count only as received.</param>
internal sealed class PerRule<TDriver>(IDriverFactory<TDriver> factory, LaneWidth lanes, bool peels = false)
    where TDriver : class
{
    private readonly TDriver?[] _drivers = new TDriver?[3];

    private enum Family
    {
        Binary,
        Bytes,
        Other,
    }

    public TDriver For(GaloisField field)
    {
        Family family = field.Order == 2 ? Family.Binary : ByteArithmetic.Serves(field) && !peels ? Family.Bytes : Family.Other;
        var choice = new Choice(factory, family, peels);
        return _drivers[(int)family] ??= lanes.Run<Choice, TDriver>(ref choice);
    }

    private readonly struct Choice(IDriverFactory<TDriver> factory, Family family, bool peels) : ILaneJob<TDriver>
    {
        public TDriver Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes> => (family, peels) switch
            {
                (Family.Binary, false) => factory.Create<MaskRule<BinaryBatches>, TLanes>(),
                (Family.Binary, true) => factory.Create<MaskRule<BinaryPeeling>, TLanes>(),
                (_, true) => factory.Create<MaskRule<FieldPeeling>, TLanes>(),
                (Family.Bytes, false) => factory.Create<PairRule<ByteArithmetic>, TLanes>(),
                (_, false) => factory.Create<PairRule<FieldArithmetic>, TLanes>(),
            };
    }
}
