using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Intake;

/// <summary>The validation of a batch as a whole, and the search for its first bad slot once it is known to have one.</summary>
internal static unsafe class BatchValidator
{
    /// <summary>Validates what does not depend on the slots.</summary>
    public static void ValidateLists(SlotStore store, in SlotBatch batch)
    {
        if (batch.UserOffsets.Length != batch.EquationOffsets.Length)
        {
            throw new ArgumentException(
                $"The batch has {batch.UserOffsets.Length} user offsets but {batch.EquationOffsets.Length} equation offsets.");
        }

        if (!batch.Users.IsEmpty && !batch.Ids.IsEmpty)
            throw new ArgumentException("The batch has both Users and Ids.");
        if (!batch.Coefficients.IsEmpty && !batch.WideCoefficients.IsEmpty)
            throw new ArgumentException("The batch has both Coefficients and WideCoefficients.");
        if (!batch.Payloads.IsEmpty && batch.Payloads.Width != store.PacketBytes)
            throw new ArgumentException($"The batch's payloads have {batch.Payloads.Width} bytes, not {store.PacketBytes}.");
    }

    /// <summary>Validates each slot as if it came alone, and throws for the first fault. The payloads are pinned.</summary>
    [DoesNotReturn]
    public static void Refuse<TUser, TCoefficient>(
        SlotStore store, in SlotBatch batch, ReadOnlySpan<TUser> users, ReadOnlySpan<TCoefficient> coefficients)
        where TUser : unmanaged, IBinaryInteger<TUser>
        where TCoefficient : unmanaged, IBinaryInteger<TCoefficient>
    {
        Extent total = store.Slots.Held;
        Rows payloads = Rows.Of(batch.Payloads);
        long rows = store.PacketBytes == 0 ? long.MaxValue : batch.Payloads.IsEmpty ? 0 : batch.Payloads.Height;
        for (int slot = 0; slot < batch.SlotCount; slot++)
        {
            var validator = new SlotValidator(store, store.NextSlot + slot);
            long degree = Length(batch.UserOffsets, slot, "user", validator);
            long equations = Length(batch.EquationOffsets, slot, "equation", validator);
            validator.ValidateSize(degree, equations, ref total);
            ValidateLeft(degree, users.Length, "users", validator);
            ValidateLeft(degree * equations, coefficients.Length, "coefficients", validator);
            ValidateLeft(equations, rows, "payloads", validator);

            validator.ValidatePayloads(payloads, equations);
            validator.ValidateCoefficients(coefficients[..(int)(degree * equations)], (int)degree);
            validator.ValidateUsers(users[..(int)degree]);
            users = users[(int)degree..];
            coefficients = coefficients[(int)(degree * equations)..];
            (payloads, rows) = (payloads.From(equations), rows - equations);
        }

        (long left, string what) = !users.IsEmpty ? (users.Length, "users")
            : !coefficients.IsEmpty ? (coefficients.Length, "coefficients")
            : (rows, "payloads");
        throw new ArgumentException($"The batch has {left} more {what} than its offsets give its slots.");
    }

    private static long Length(ReadOnlySpan<int> offsets, int slot, string what, SlotValidator validator)
    {
        if (offsets[slot + 1] < offsets[slot])
            validator.Refuse($"its {what} offsets fall from {offsets[slot]} to {offsets[slot + 1]}");
        return (long)offsets[slot + 1] - offsets[slot];
    }

    private static void ValidateLeft(long needed, long left, string what, SlotValidator validator)
    {
        if (needed > left)
            validator.Refuse($"it needs {needed} {what}, but the batch has only {left} left");
    }
}
