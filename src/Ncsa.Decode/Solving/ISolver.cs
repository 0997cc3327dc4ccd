namespace Ncsa.Decode.Solving;

/// <summary>A decoding algorithm with its reusable working memory.</summary>
internal interface ISolver
{
    /// <summary>Fills in the recovered users, their packets and the counts.</summary>
    void Solve(Decoding decoding);
}
