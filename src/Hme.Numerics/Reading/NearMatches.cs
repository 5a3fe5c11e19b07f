namespace Hme.Numerics.Reading;

/// <summary>Finds what a mistyped name may have meant.</summary>
internal static class NearMatches
{
    private const int LongestCompared = 48;
    private const int MostCompared = 100_000;

    /// <summary>" Did you mean ...?" with the closest candidates, or nothing when none is close.</summary>
    public static string Suggest(string name, IEnumerable<string> candidates)
    {
        int best = name.Length > 4 ? 2 : 1;
        var closest = new List<string>();
        foreach (string candidate in candidates.Take(MostCompared))
        {
            if (candidate == name || name.Length > LongestCompared || Math.Abs(candidate.Length - name.Length) > best)
                continue;
            int distance = Distance(name, candidate);
            if (distance < best)
                closest.Clear();
            best = Math.Min(best, distance);
            if (distance == best && closest.Count < 3)
                closest.Add(candidate);
        }
        return closest.Count == 0 ? "" : $" Did you mean {string.Join(" or ", closest.ConvertAll(Wording.Quote))}?";
    }

    // Levenshtein's distance, with case free of charge.
    private static int Distance(string a, string b)
    {
        var row = new int[b.Length + 1];
        for (int j = 0; j < row.Length; j++)
            row[j] = j;
        foreach (char letter in a)
        {
            int diagonal = row[0]++;
            char upper = char.ToUpperInvariant(letter);
            for (int j = 1; j < row.Length; j++)
            {
                int replaced = diagonal + (upper == char.ToUpperInvariant(b[j - 1]) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(replaced, Math.Min(row[j], row[j - 1]) + 1);
            }
        }
        return row[^1];
    }
}
