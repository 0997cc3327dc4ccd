using System.Text.Json;
using Ncsa.Model;

namespace Ncsa.Analysis.Tests;

internal static class LayerFiles
{
    /// <summary>
    /// The response of a layer file in which the matrices of each degree, given as equations, are equally likely.
    /// </summary>
    public static SlotResponse Response(long field, params uint[][][] matrices)
    {
        var counts = matrices.CountBy(matrix => matrix[0].Length).ToDictionary();
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(new
        {
            format = "ncsa-phy",
            version = 1,
            field,
            matrices = matrices.Select(equations =>
                new { users = equations[0].Length, probability = 1.0 / counts[equations[0].Length], equations }),
        });
        return SlotResponse.Of(PhysicalLayer.Read(new MemoryStream(json)));
    }

    /// <summary>A Vandermonde matrix over GF(251), in which any <paramref name="equations"/> rows are independent.</summary>
    public static uint[][] Vandermonde(int users, int equations) => [.. Enumerable.Range(0, equations).Select(power =>
        Enumerable.Range(1, users).Select(point => (uint)System.Numerics.BigInteger.ModPow(point, power, 251)).ToArray())];
}
