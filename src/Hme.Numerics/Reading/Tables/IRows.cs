namespace Hme.Numerics.Reading;

/// <summary>The rows of a file, one at a time, as cells of text.</summary>
internal interface IRows : IDisposable
{
    /// <summary>The line on which the row begins.</summary>
    int Line { get; }

    int Count { get; }

    ReadOnlySpan<char> this[int column] { get; }

    bool Read();
}
