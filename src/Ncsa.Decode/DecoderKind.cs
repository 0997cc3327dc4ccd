namespace Ncsa.Decode;

/// <summary>A decoding algorithm. By the users recovered, peeling ⊆ batched = reference ⊆ inactivation = Gaussian.</summary>
public enum DecoderKind
{
    /// <summary>Batched belief propagation: any user that one slot's equations determine, given the users known so far.</summary>
    Batched,

    /// <summary>Ordinary belief propagation: any equation, as received, with one unknown user.</summary>
    Peeling,

    /// <summary>Batched belief propagation that carries a few users as symbolic unknowns when it stalls.</summary>
    Inactivation,

    /// <summary>Dense elimination of the whole system, in cubic time.</summary>
    Gaussian,

    /// <summary>The batched algorithm taken literally, in slow scalar code that shares nothing with the fast path.</summary>
    Reference,
}
