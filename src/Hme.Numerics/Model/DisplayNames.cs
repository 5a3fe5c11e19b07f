using System.Text;

namespace Hme.Numerics.Model;

/// <summary>The names that a file gives its identifiers for people to read. Result tables keep the identifiers.</summary>
internal sealed class DisplayNames(IReadOnlyDictionary<string, string> byId)
{
    /// <summary>SimBiology's identifiers are "mw" and a UUID. No one types this many hexadecimal digits after it.</summary>
    private const int ShortestHash = 8;

    public static DisplayNames None { get; } = new(new Dictionary<string, string>());

    /// <summary>Only the names that differ from their identifier.</summary>
    public IReadOnlyDictionary<string, string> ById => byId;

    /// <summary>The display name in place of an identifier that a program made up, and beside any other.</summary>
    public string Label(string id) =>
        !byId.TryGetValue(id, out string? name) ? id
        : Replaces(id, name) ? name
        : $"{id} ({name})";

    /// <summary>The <see cref="Label"/> for a message.</summary>
    public string Quote(string id) =>
        !byId.TryGetValue(id, out string? name) ? Wording.Quote(id)
        : Replaces(id, name) ? Wording.Quote(name)
        : $"{Wording.Quote(id)} ({name})";

    /// <summary>The identifier, unless a program made it up.</summary>
    public string Short(string id) => byId.TryGetValue(id, out string? name) && Replaces(id, name) ? name : id;

    /// <summary>The message with each quoted identifier written as by <see cref="Quote"/>.</summary>
    public string Reword(string message)
    {
        if (byId.Count == 0)
            return message;
        string[] parts = message.Split('\'');
        var text = new StringBuilder(parts[0]);
        for (int i = 1; i < parts.Length; i++)
        {
            if (
                i + 1 < parts.Length
                && byId.TryGetValue(parts[i], out string? name)
                && !message.Contains($"'{parts[i]}' ({name})", StringComparison.Ordinal)
            )
                text.Append(Quote(parts[i])).Append(parts[++i]);
            else
                text.Append('\'').Append(parts[i]);
        }
        return text.ToString();
    }

    /// <summary>The one of <paramref name="ids"/> that a user's word names, or the word itself. Identifiers go before display names.</summary>
    /// <exception cref="ModelException">The word fits several.</exception>
    public string Find(string word, IReadOnlyList<string> ids, bool anyCase = false)
    {
        if (ids.Contains(word))
            return word;
        foreach (
            var comparer in anyCase
                ? [StringComparer.Ordinal, StringComparer.OrdinalIgnoreCase]
                : new[] { StringComparer.Ordinal }
        )
        {
            var found = new List<string>();
            foreach (string id in ids)
            {
                if (
                    comparer.Equals(id, word) || (byId.TryGetValue(id, out string? name) && comparer.Equals(name, word))
                )
                    found.Add(id);
            }
            if (found.Count > 1)
                throw new ModelException(
                    $"{Wording.Quote(word)} fits several names of the model. Choose among {Wording.List(found)}."
                );
            if (found.Count == 1)
                return found[0];
        }
        return word;
    }

    private static bool IsMadeUp(string id) =>
        id.StartsWith("__", StringComparison.Ordinal)
        || (
            id.StartsWith("mw", StringComparison.Ordinal)
            && id.Skip(2).TakeWhile(char.IsAsciiHexDigit).Count() >= ShortestHash
        );

    private bool Replaces(string id, string name) => IsMadeUp(id) && byId.Values.Count(other => other == name) == 1;
}
