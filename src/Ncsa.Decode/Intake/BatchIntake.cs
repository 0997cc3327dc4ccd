using System.Numerics;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Threading;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Intake;

/// <summary>Validates a batch and stages it in a store, on as many threads as it is worth.</summary>
/// <remarks>
/// The quick passes only learn whether anything is wrong. If so, <see cref="BatchValidator"/> finds what, and where it first is.
/// </remarks>
internal sealed unsafe class BatchIntake(SlotStore store) : IParallelJob
{
    private const int SlotsPerPart = 32 * 1024;
    private const int MaxParts = 16;

    private readonly BatchPart[] _parts = new BatchPart[MaxParts];
    private LaneWidth _lanes;
    private bool _isMeasured, _hasIds, _isWide;

    /// <exception cref="InvalidSlotException">A slot is malformed or passes a limit.</exception>
    /// <exception cref="ArgumentException">The batch's lists do not fit each other.</exception>
    public void Stage(in SlotBatch batch, LaneWidth lanes, WorkerTeam? team)
    {
        BatchValidator.ValidateLists(store, batch);
        (_lanes, _hasIds, _isWide) = (lanes, !batch.Ids.IsEmpty, !batch.WideCoefficients.IsEmpty);
        if (_hasIds && _isWide)
            Stage(batch, batch.Ids, batch.WideCoefficients, team);
        else if (_hasIds)
            Stage(batch, batch.Ids, batch.Coefficients, team);
        else if (_isWide)
            Stage(batch, batch.Users, batch.WideCoefficients, team);
        else
            Stage(batch, batch.Users, batch.Coefficients, team);
    }

    void IParallelJob.Execute(int part)
    {
        var writing = new Writing(this, part);
        if (_isMeasured)
            _lanes.Run<Writing, bool>(ref writing);
        else
            _parts[part].Measure();
    }

    private void Stage<TUser, TCoefficient>(
        in SlotBatch batch, ReadOnlySpan<TUser> users, ReadOnlySpan<TCoefficient> coefficients, WorkerTeam? team)
        where TUser : unmanaged, IBinaryInteger<TUser>
        where TCoefficient : unmanaged, IBinaryInteger<TCoefficient>
    {
        int slots = batch.SlotCount, rows = batch.Payloads.IsEmpty ? 0 : batch.Payloads.Height;
        Span<BatchPart> parts = _parts.AsSpan(0, Math.Min(team?.PartsFor(slots, SlotsPerPart) ?? 1, Math.Min(slots, MaxParts)));
        fixed (int* userOffsets = batch.UserOffsets, equationOffsets = batch.EquationOffsets)
        fixed (TUser* firstUser = users)
        fixed (TCoefficient* firstCoefficient = coefficients)
        fixed (byte* pinned = batch.Payloads)
        {
            for (int part = 0, first = 0; part < parts.Length; first += parts[part++].SlotCount)
            {
                parts[part].Store = store;
                parts[part].UserOffsets = userOffsets + first;
                parts[part].EquationOffsets = equationOffsets + first;
                parts[part].SlotCount = (slots - first) / (parts.Length - part);
            }

            Extent extent = default;
            bool isValid = Run(parts, team, isMeasured: false);
            long coefficientCount = 0;
            foreach (ref BatchPart part in parts)
            {
                extent.Add(part.Extent);
                coefficientCount += part.CoefficientCount;
            }

            if (!isValid || extent.Edges != users.Length || coefficientCount != coefficients.Length
                || (store.PacketBytes > 0 && extent.Equations != rows) || !store.HasRoomFor(extent))
            {
                BatchValidator.Refuse(store, batch, users, coefficients);
            }

            Rows payloads = Rows.Of(batch.Payloads);
            int? borrowedRow = store.Payloads.IsBorrowed ? Locate(payloads, rows) : null;
            store.Stage(extent);
            Place start = store.Next with { Row = borrowedRow ?? store.Next.Row }, place = start;
            coefficientCount = 0;
            foreach (ref BatchPart part in parts)
            {
                part.Place = place;
                part.Users = firstUser + (place.Edge - start.Edge);
                part.Coefficients = firstCoefficient + coefficientCount;
                part.Payloads = payloads.From(place.Row - start.Row);
                place.Skip(part.Extent);
                coefficientCount += part.CoefficientCount;
            }

            if (!Run(parts, team, isMeasured: true))
                BatchValidator.Refuse(store, batch, users, coefficients);
        }
    }

    private int Locate(Rows payloads, int rows) => store.Payloads.Locate(payloads, rows) is >= 0 and int row
        ? row
        : throw new ArgumentException(
            "This frame reads its payloads in place, but the batch's are not consecutive rows of the memory that it was given.");

    private bool Run(Span<BatchPart> parts, WorkerTeam? team, bool isMeasured)
    {
        _isMeasured = isMeasured;
        if (parts.Length > 1)
            team!.Run(this, parts.Length);
        else if (parts.Length == 1)
            ((IParallelJob)this).Execute(0);

        foreach (ref BatchPart part in parts)
        {
            if (!part.IsValid)
                return false;
        }

        return true;
    }

    private readonly struct Writing(BatchIntake intake, int index) : ILaneJob<bool>
    {
        public bool Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            ref BatchPart part = ref intake._parts[index];
            if (intake._hasIds && intake._isWide)
                part.Write<ulong, uint, TLanes>();
            else if (intake._hasIds)
                part.Write<ulong, byte, TLanes>();
            else if (intake._isWide)
                part.Write<int, uint, TLanes>();
            else
                part.Write<int, byte, TLanes>();
            return part.IsValid;
        }
    }
}
