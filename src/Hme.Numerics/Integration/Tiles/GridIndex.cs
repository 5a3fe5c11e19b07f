namespace Hme.Numerics.Integration;

/// <summary>The place of a tile, or of a block, in the grid that covers the labels.</summary>
internal sealed class GridIndex : IEquatable<GridIndex>, IComparable<GridIndex>
{
    private readonly int hash;

    public GridIndex(params int[] coordinates)
    {
        Coordinates = coordinates;
        foreach (int coordinate in coordinates)
            hash = (hash * 1_000_003) + coordinate;
    }

    public int[] Coordinates { get; }

    public bool Equals(GridIndex? other) => other is not null && hash == other.hash && CompareTo(other) == 0;

    public override bool Equals(object? obj) => Equals(obj as GridIndex);

    public override int GetHashCode() => hash;

    public int CompareTo(GridIndex? other)
    {
        if (other is null || Coordinates.Length != other.Coordinates.Length)
            return Coordinates.Length - (other?.Coordinates.Length ?? -1);
        for (int i = 0; i < Coordinates.Length; i++)
        {
            if (Coordinates[i] != other.Coordinates[i])
                return Coordinates[i] < other.Coordinates[i] ? -1 : 1;
        }
        return 0;
    }

    public override string ToString() => string.Join(',', Coordinates);
}
