using System.Globalization;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>
/// What a receiver gets from a slot: for each number of users d, a distribution g(H|d) of transfer matrices, or what a
/// demodulator makes of faded signals. Instances are immutable and safe to share between threads.
/// </summary>
public abstract class PhysicalLayer
{
    private protected PhysicalLayer(string name, GaloisField field, int? maxUsers) =>
        (Name, Field, MaxUsers) = (name, field, maxUsers);

    /// <summary>The name in the form that <see cref="Parse"/> takes, such as <c>pnc:10</c> or the path of a file.</summary>
    public string Name { get; }

    /// <summary>The field of the coefficients.</summary>
    public GaloisField Field { get; }

    /// <summary>N: a slot of more users yields nothing. Null if there is no limit.</summary>
    public int? MaxUsers { get; }

    /// <summary>The chance that a slot yields nothing, whoever sent in it. It is no part of <see cref="Name"/>.</summary>
    public double Erasure { get; private set; }

    /// <summary>
    /// Whether a slot is tried again when other slots make its users known, as by <c>capture</c> and <c>cf</c>. It is no part of
    /// <see cref="Name"/>.
    /// </summary>
    public bool Retries { get; private protected set; }

    /// <summary>The mean signal-to-noise ratio of a copy in dB, or null for a layer that has none.</summary>
    public double? Snr { get; private protected init; }

    /// <summary>What was doubtful in the layer's file, such as a key that was ignored. Show these to the user.</summary>
    public IReadOnlyList<string> Notices { get; internal init; } = [];

    /// <summary>The name, but for a file its contents, which are the same wherever it is kept.</summary>
    internal virtual string Identity => Name;

    /// <summary>
    /// Reads <c>pnc:N</c>, <c>xor[:N]</c>, <c>mud:N</c>, <c>mds:B[:N]</c>, <c>random:B[:N]</c>, <c>capture:SNR:B</c>,
    /// <c>cf:SNR:B</c> or the path of a layer file.
    /// </summary>
    /// <param name="name">The layer.</param>
    /// <param name="field">
    /// The field. By default it is GF(2), except that <c>mds</c> takes GF(256), or GF(65536) if its N needs that, <c>cf</c>
    /// takes GF(241), and a file takes the field that it names.
    /// </param>
    /// <exception cref="FormatException">There is no such layer over that field. The message says why.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static PhysicalLayer Parse(string name, GaloisField? field = null)
    {
        ArgumentNullException.ThrowIfNull(name);
        return LayerNames.Parse(name, field);
    }

    /// <summary>Reads a layer file: listed transfer matrices with their probabilities, in JSON.</summary>
    /// <param name="json">The contents of the file, which is read to its end.</param>
    /// <param name="field">The field that the file must agree with, or that it takes if it names none.</param>
    /// <param name="name">What to call the layer.</param>
    /// <exception cref="FormatException">The contents are no layer. The message says where and why.</exception>
    public static PhysicalLayer Read(Stream json, GaloisField? field = null, string name = "layer file")
    {
        ArgumentNullException.ThrowIfNull(json);
        ArgumentNullException.ThrowIfNull(name);
        return LayerFile.Read(json, field, name);
    }

    /// <summary>The same layer with another chance of <see cref="Erasure"/>.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The chance is not from 0 to 1.</exception>
    public PhysicalLayer WithErasure(double chance) => chance is >= 0 and <= 1
        ? With(chance, Retries)
        : throw new ArgumentOutOfRangeException(
            nameof(chance), string.Create(CultureInfo.InvariantCulture, $"An erasure chance must be from 0 to 1, not {chance}."));

    /// <summary>The same layer, but a slot is tried again only with the packets that it gave by itself.</summary>
    public PhysicalLayer WithoutRetries() => With(Erasure, retries: false);

    /// <summary>The same layer at another <see cref="Snr"/>.</summary>
    /// <exception cref="FormatException">The SNR is out of range.</exception>
    /// <exception cref="NotSupportedException">The layer has no SNR.</exception>
    public PhysicalLayer WithSnr(double decibels) => this is FadingLayer fading
        ? fading.At(decibels).With(Erasure, Retries)
        : throw new NotSupportedException($"{Name} has no SNR. The layers that have one are capture:SNR:B and cf:SNR:B.");

    /// <inheritdoc/>
    public override string ToString() => Name;

    private PhysicalLayer With(double erasure, bool retries)
    {
        var copy = (PhysicalLayer)MemberwiseClone();
        (copy.Erasure, copy.Retries) = (erasure, retries);
        return copy;
    }
}
