using Ncsa.Decode.Memory;
using Ncsa.Decode.Repair;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Checking;

/// <summary>
/// Repair with a packet check. Repair goes first, since it also finds errors that pass the check. What it leaves open goes to the
/// check alone, on the equations as they came, so the two together never recover less than that.
/// </summary>
internal sealed unsafe class CheckedRepair(Arena arena, Repairer repairer, ISolver checkAlone, PacketCheck check) : ISolver
{
    private readonly Decoding _second = new();
    private readonly Outcome _secondOutcome = new(arena);
    private readonly NativeBuffer<byte> _secondPackets = new(arena);

    public void Solve(Decoding decoding)
    {
        if (!repairer.TryRepair(decoding))
        {
            decoding.StartOver();
            checkAlone.Solve(decoding);
            return;
        }

        RemoveFailing(decoding);

        // Where all equations agree, every way to a user gives the same packet.
        if (!repairer.Suspects.IsEmpty && decoding.Recovered.Count() < decoding.Frame.UserCount)
            AddWhatTheCheckFindsAlone(decoding);
    }

    private void RemoveFailing(Decoding decoding)
    {
        for (int user = 0, users = decoding.Frame.UserCount; (user = decoding.Recovered.Next(user, users)) < users; user++)
        {
            if (check(decoding.Frame.GetUserId(user), decoding.Packet(user)))
                continue;
            decoding.Recovered.Remove(user);
            repairer.Confirmed.Remove(user);
            decoding.Outcome.Rejected.Add(user);
        }
    }

    // From the start and into rows of its own: which equation a slot gives up after a failure depends on who is known by then.
    private void AddWhatTheCheckFindsAlone(Decoding decoding)
    {
        (Outcome outcome, int users, int bytes) = (decoding.Outcome, decoding.Frame.UserCount, decoding.Frame.PacketBytes);
        var packets = new Rows(_secondPackets.Reserve((long)users * bytes), bytes);
        _second.Begin(decoding.Frame, decoding.Kernel, packets, _secondOutcome);
        _second.Cancellation = decoding.Cancellation;
        checkAlone.Solve(_second);
        outcome.RowOperations += _secondOutcome.RowOperations;
        outcome.PlanningWork += _secondOutcome.PlanningWork;
        foreach (int user in _secondOutcome.Rejected.Span)
            outcome.Rejected.Add(user);
        for (int user = 0; (user = outcome.Recovered.NextAbsent(user, users)) < users; user++)
        {
            if (!_second.Recovered.Contains(user))
                continue;
            _second.Packet(user).CopyTo(new Span<byte>(decoding.Packets[user], bytes));
            outcome.Recovered.Add(user);
        }
    }
}
