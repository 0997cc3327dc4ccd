using System.Collections.Concurrent;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// All that the analysis needs of a physical layer, such as the functions Γ_k(x) and the mean rank of a slot.
/// Instances are safe to share between threads.
/// </summary>
public abstract class SlotResponse
{
    private const string Printed = "pnc-printed";

    private readonly ConcurrentDictionary<(int Unknown, int Users), double> _deadlocks = new();

    private protected SlotResponse(PhysicalLayer layer, string? formula = null) =>
        (Layer, Name, MaxUsers) = (formula is null ? layer : null, formula ?? layer.Name, layer.MaxUsers ?? int.MaxValue);

    /// <summary>The largest mean slot degree λ that the analysis accepts.</summary>
    internal static double MaxLambda => 100_000;

    /// <summary>The name of the layer, in the form that <see cref="Parse(string, GaloisField?)"/> takes.</summary>
    public string Name { get; }

    /// <summary>The largest standard error of any Γ: 0 unless the layer has no closed form, and was sampled.</summary>
    public virtual double SamplingError => 0;

    /// <summary>Whether <see cref="ErrorFloor"/> can analyse the layer.</summary>
    public bool HasErrorFloor => Layer is not FadingLayer;

    /// <summary>The layer, or null for a formula that no receiver has.</summary>
    internal PhysicalLayer? Layer { get; }

    /// <summary>Above this λ, a busier slot never serves a user better. For the built-in layers that holds from 0.</summary>
    internal virtual double WorsensFrom => 0;

    private protected int MaxUsers { get; }

    /// <summary>The response of a layer, by the definition of Γ.</summary>
    /// <exception cref="NotSupportedException">The layer lists matrices that are too large to enumerate.</exception>
    public static SlotResponse Of(PhysicalLayer layer)
    {
        SlotResponse intact = layer switch
        {
            null => throw new ArgumentNullException(nameof(layer)),
            PncLayer => new PncResponse(layer),
            XorLayer => CountingResponse.Mds(layer, 1),
            MudLayer => CountingResponse.Mds(layer, layer.MaxUsers!.Value),
            MdsLayer mds => CountingResponse.Mds(layer, mds.Equations),
            RandomLayer random => CountingResponse.Random(layer, random.Equations),
            ListedLayer listed => new ListedResponse(listed),
            FadingLayer fading => new FadingResponse(fading, SolvingChances.Of(fading)),
            _ => throw new NotSupportedException($"{layer.Name} has no analysis."),
        };
        return layer.Erasure > 0 ? new ErasedResponse(intact, layer) : intact;
    }

    /// <summary>
    /// Reads any name that <see cref="PhysicalLayer.Parse"/> does, and also <c>pnc-printed:N</c>: the closed form that the paper
    /// prints for <c>pnc:N</c>, which is lower than the paper's own definition gives.
    /// </summary>
    /// <exception cref="FormatException">There is no such layer over that field. The message says why.</exception>
    /// <exception cref="NotSupportedException">The layer lists matrices that are too large to enumerate.</exception>
    public static SlotResponse Parse(string name, GaloisField? field = null) => Parse(name, field, erasure: 0, retries: true);

    /// <summary>The same, with a chance of <see cref="PhysicalLayer.Erasure"/>, and with or without retries.</summary>
    /// <inheritdoc cref="Parse(string, GaloisField?)"/>
    internal static SlotResponse Parse(string name, GaloisField? field, double erasure, bool retries)
    {
        ArgumentNullException.ThrowIfNull(name);
        string[] parts = name.Split(':', StringSplitOptions.TrimEntries);
        bool isPrinted = parts[0].Equals(Printed, StringComparison.OrdinalIgnoreCase);
        if (isPrinted && parts.Length != 2)
            throw new FormatException($"The physical layer '{name}' should have the form {Printed}:N.");

        PhysicalLayer layer = PhysicalLayer.Parse(isPrinted ? $"pnc:{parts[1]}" : name, field).WithErasure(erasure);
        if (!isPrinted)
            return Of(retries ? layer : layer.WithoutRetries());
        var printed = new PncResponse(layer, printedAs: $"{Printed}:{layer.MaxUsers}");
        return erasure > 0 ? new ErasedResponse(printed, layer, printed.Name) : printed;
    }

    /// <summary>
    /// Γ_k(x): the probability that a slot yields a given user's packet, when it has <paramref name="others"/> other users
    /// and each of them is known with probability <paramref name="known"/>.
    /// </summary>
    /// <exception cref="NotSupportedException">The slot is too wide to analyse.</exception>
    public double Gamma(int others, double known)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(others);
        Check.Probability(known);
        return Math.Max(0, 1 - FailureBeside(others, 1 - known));
    }

    /// <summary>U(λ): the mean number of independent equations in a slot, which no decoder's throughput can exceed.</summary>
    /// <param name="lambda">The mean number of users in a slot, up to 100,000.</param>
    public double Bound(double lambda)
    {
        Check.Lambda(lambda);
        return new PoissonWeights(lambda).Average(users => users > 0 && users <= MaxUsers ? MeanRank(users) : 0);
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>
    /// 1 − Σ_k Poisson(k; λ)·Γ_k(1 − y) as a function of y: the chance that a slot fails a user, given the chance that each other
    /// user is unknown. The analysis works with these complements throughout, since they keep their digits in an error floor.
    /// </summary>
    internal abstract Func<double, double> FailureAt(double lambda);

    /// <summary>1 − Γ_k(1 − unknown).</summary>
    internal double FailureBeside(int others, double unknown) => others < MaxUsers ? Failure(others, unknown) : 1;

    /// <summary>
    /// The chance of a deadlock among so many <paramref name="unknown"/> users, two or more, in a slot of so many
    /// <paramref name="users"/>: the slot solves none of them, though it would solve any one if the others were known.
    /// </summary>
    internal double DeadlockAmong(int unknown, int users) => users <= MaxUsers
        ? _deadlocks.GetOrAdd((unknown, users), static (key, self) => self.Deadlock(key.Unknown, key.Users), this)
        : 0;

    /// <summary>The chance that a slot of so many users yields no equation.</summary>
    internal virtual double Silence(int users) => users > MaxUsers ? 1 : 0;

    /// <summary>The mean rank of a slot of 1 to N users.</summary>
    internal abstract double MeanRank(int users);

    /// <summary>The response if every sample was one standard error too hopeful. It shows what a result owes to chance.</summary>
    internal virtual SlotResponse OneErrorWorse() => this;

    /// <summary><see cref="DeadlockAmong"/>, for a slot within the limit N.</summary>
    private protected abstract double Deadlock(int unknown, int users);

    /// <summary><see cref="FailureBeside"/>, for a slot within the limit N.</summary>
    private protected abstract double Failure(int others, double unknown);
}
