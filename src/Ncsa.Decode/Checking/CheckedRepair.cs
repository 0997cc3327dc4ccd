using Ncsa.Decode.Repair;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Checking;

/// <summary>
/// Repair with a packet check. Repair goes first, since it also finds errors that pass the check. Where it fails, the check
/// decides which packets to trust.
/// </summary>
internal sealed class CheckedRepair(Repairer repairer, ISolver fallback, PacketCheck check) : ISolver
{
    public void Solve(Decoding decoding)
    {
        if (!repairer.TryRepair(decoding))
        {
            decoding.StartOver();
            fallback.Solve(decoding);
            return;
        }

        for (int user = 0, users = decoding.Frame.UserCount; user < users; user++)
        {
            if (!decoding.Recovered.Contains(user) || check(decoding.Frame.GetUserId(user), decoding.Packet(user)))
                continue;
            decoding.Recovered.Remove(user);
            repairer.Confirmed.Remove(user);
            decoding.Outcome.Rejected.Add(user);
        }
    }
}
