using CommunityToolkit.HighPerformance;
using Ncsa.Decode.Text;
using Ncsa.Kernels;

namespace Ncsa.Decode.Files;

/// <summary>Reads a matrix of equations × users from an alist or Matrix Market file, and its payloads from another.</summary>
/// <remarks>
/// Each row is a slot, and user u is the column that the file calls u + 1. A matrix may have 10 million rows, 2^25 entries and
/// 256 MiB of payloads. Memory follows the data that was read, not the sizes that a file claims.
/// </remarks>
public sealed class MatrixFile
{
    private const int MaxRows = 10_000_000, MaxEntries = 1 << 25;

    private readonly List<(int Row, int Column, uint Value)> _entries = [];
    private readonly GaloisField _field;
    private int _rows, _columns;

    /// <summary>Reads the matrix. The stream stays open.</summary>
    /// <param name="matrix">The file, in any compression and encoding of a frame file.</param>
    /// <param name="field">The field of its values. Repeated entries of Matrix Market are added up in it.</param>
    /// <param name="name">What errors call the file.</param>
    /// <exception cref="FormatException">The file is malformed or past a limit. The message names the line.</exception>
    public MatrixFile(Stream matrix, GaloisField field, string name)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        _field = field ?? throw new ArgumentNullException(nameof(field));
        using var words = new WordReader(matrix, name);
        try
        {
            string? banner = words.Banner;
            if (banner is not null)
                ReadMatrixMarket(words, banner.Split(' ', StringSplitOptions.RemoveEmptyEntries));
            else
                ReadAlist(words);
            words.ExpectEnd(isPadded: banner is null);
        }
        catch (GzipException fault)
        {
            throw words.Error(fault.Message.TrimEnd('.'));
        }
    }

    /// <summary>Reads a payload for each row, and loads the equations. The stream stays open.</summary>
    /// <param name="frame">What holds the frame that is returned.</param>
    /// <param name="payloads">A line of hexadecimal digits or of numbers for each row, or a dense Matrix Market file.</param>
    /// <param name="name">What errors call the file. If it ends in .bin or .raw, the file is the bytes themselves.</param>
    /// <exception cref="FormatException">The payloads are malformed, or are not one for each row.</exception>
    /// <exception cref="ArgumentException">A row has too many users, or a payload is not of the field.</exception>
    public Frame Load(MatrixFrame frame, Stream payloads, string name)
    {
        ArgumentNullException.ThrowIfNull(frame);
        ArgumentNullException.ThrowIfNull(payloads);
        ArgumentNullException.ThrowIfNull(name);
        Span<byte> bytes = PayloadFile.Read(payloads, name, _field, _rows).From(0);

        _entries.Sort();
        int[] offsets = new int[_rows + 1];
        foreach (var (row, _, _) in _entries)
            offsets[row + 1]++;
        for (int row = 0; row < _rows; row++)
            offsets[row + 1] += offsets[row];
        return frame.Load(_field, bytes.Length / _rows, new SparseMatrix
        {
            ColumnCount = _columns,
            RowOffsets = offsets,
            Columns = [.. _entries.Select(entry => entry.Column)],
            WideCoefficients = [.. _entries.Select(entry => entry.Value)],
            Payloads = bytes.AsSpan2D(_rows, bytes.Length / _rows),
            SumsRepeats = true,
        });
    }

    private void ReadMatrixMarket(WordReader words, string[] banner)
    {
        if (banner is not [_, "matrix", var layout, var kind, var shape]
            || layout is not ("coordinate" or "array") || shape is not ("general" or "symmetric")
            || kind is not ("integer" or "unsigned-integer" or "real" or "double" or "pattern"))
        {
            throw words.Error("only a general or symmetric matrix of whole numbers, or a pattern, lies in a finite field");
        }

        (_rows, _columns) = (Size(words, "rows", MaxRows), Size(words, "columns", Limits.MaxUsers));
        string what = $"a value of {_field}";
        bool isSymmetric = shape == "symmetric";
        if (isSymmetric && _rows != _columns)
            throw words.Error("a symmetric matrix must be square");
        if (layout == "array")
        {
            for (int column = 0; column < _columns; column++)
            {
                for (int row = isSymmetric ? column : 0; row < _rows; row++)
                    AddValue(row, column);
            }
        }
        else
        {
            for (long left = words.Number("the number of entries", 0, MaxEntries); left > 0; left--)
            {
                // To keep to the lines shows a value that is missing or left over, where it is.
                long row = words.Number("a row", 1, _rows), line = words.Line;
                AddValue((int)row - 1, (int)words.Number("a column", 1, _columns) - 1);
                if (words.Line != line || !words.IsLastOnLine)
                    throw words.Error($"each entry must be one line: row, column{(kind == "pattern" ? "" : ", value")}");
            }
        }

        void AddValue(int row, int column)
        {
            uint value = kind == "pattern" ? 1 : (uint)words.Number(what, 0, _field.Order - 1);
            Add(words, row, column, value);
            if (isSymmetric && row != column)
                Add(words, column, row, value);
        }
    }

    // Columns and rows; their largest weights; each column's weight; each row's; each column's rows; each row's columns.
    private void ReadAlist(WordReader words)
    {
        ReadOnlySpan<byte> first = words.Next();
        if (first is [] or [(byte)'{', ..])
            throw words.Error("this is neither an alist nor a Matrix Market file. A frame file holds its payloads itself");
        _columns = (int)words.Number(first, "the alist's number of columns", 1, Limits.MaxUsers);
        _rows = Size(words, "rows", MaxRows);
        if (!words.IsLastOnLine)
            throw words.Error("alist files over larger fields differ in how they write an element: use Matrix Market");

        long columnWeight = words.Number("the largest weight", 0, int.MaxValue);
        long rowWeight = words.Number("the largest weight", 0, int.MaxValue);
        List<int> weights = [];
        for (int list = 0; list < _columns + _rows; list++)
            weights.Add((int)words.Number("a weight", 0, list < _columns ? columnWeight : rowWeight));

        HashSet<(int Row, int Column)> unmatched = [];
        for (int list = 0; list < weights.Count; list++)
        {
            bool isColumn = list < _columns;
            for (int left = weights[list]; left > 0;)
            {
                // Zeros pad the short lists, or are left out.
                int other = (int)words.Number(isColumn ? "a row" : "a column", 0, isColumn ? _rows : _columns) - 1;
                if (other < 0)
                    continue;

                left--;
                (int row, int column) = isColumn ? (other, list) : (list - _columns, other);
                if (isColumn ? !unmatched.Add((row, column)) : !unmatched.Remove((row, column)))
                    throw words.Error($"row {row + 1}, column {column + 1} is listed twice, or for its row alone");
                if (isColumn)
                    Add(words, row, column, 1);
            }
        }

        if (unmatched.Count > 0)
            throw words.Error($"the columns list {unmatched.Count} more entries than the rows");
    }

    private static int Size(WordReader words, string what, int most) => (int)words.Number($"the number of {what}", 1, most);

    private void Add(WordReader words, int row, int column, uint value)
    {
        if (_entries.Count == MaxEntries)
            throw words.Error($"the matrix has more entries than the limit of {MaxEntries}");
        if (value != 0)
            _entries.Add((row, column, value));
    }
}
