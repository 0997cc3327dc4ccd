using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;

namespace Ncsa.Decode.Intake;

/// <summary>Scratch for the users of a narrow slot while they are validated.</summary>
[InlineArray(Segment.MaxWidth + 1)]
internal struct Keys
{
    private uint _first;
}
