using Ncsa.Decode;
using Ncsa.Peers;

namespace Ncsa.Benchmarks.Elimination;

/// <summary>A frame over GF(2) as sparse rows for LinBox, which is reached through bench/linbox/driver.cpp.</summary>
internal sealed unsafe class LinBoxSystem
{
    private readonly int[] _offsets, _users;
    private readonly byte[] _side, _solution;

    public LinBoxSystem(Frame frame)
    {
        List<int> offsets = [0], users = [];
        List<byte> side = [];
        byte[] payload = new byte[frame.PacketBytes];
        foreach (Slot slot in frame)
        {
            for (int equation = 0; equation < slot.EquationCount; equation++)
            {
                IEnumerable<int> heard = Enumerable.Range(0, slot.Degree).Where(at => slot.GetCoefficient(equation, at) != 0);
                users.AddRange(heard.Select(slot.GetUser).Order());
                offsets.Add(users.Count);
                slot.CopyPayload(equation, payload);
                side.Add((byte)(payload[0] & 1));
            }
        }

        (_offsets, _users, _side, _solution) = ([.. offsets], [.. users], [.. side], new byte[frame.UserCount]);
    }

    public static PeerLibrary Library { get; } = new(
        "LinBox's driver (NCSA_LINBOX)", Environment.GetEnvironmentVariable("NCSA_LINBOX") is { Length: > 0 } path ? path : null);

    /// <summary>The lowest bit of each user's first byte, in one solution.</summary>
    public ReadOnlySpan<byte> SolveFirstBit()
    {
        var solve = (delegate* unmanaged<int, int, int*, int*, byte*, byte*, void>)Library.Export("linbox_solve");
        fixed (int* offsets = _offsets, users = _users)
        fixed (byte* side = _side, solution = _solution)
            solve(_side.Length, _solution.Length, offsets, users, side, solution);
        return _solution;
    }
}
