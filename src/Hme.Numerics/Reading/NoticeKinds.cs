namespace Hme.Numerics.Reading;

/// <summary>Gathers the names that one assumption applies to, so that it is stated once.</summary>
internal sealed class NoticeKinds
{
    private readonly List<(string Sentence, List<string> Names)> kinds = [];

    public IEnumerable<string> Sentences =>
        kinds.ConvertAll(kind => kind.Sentence.Replace("{names}", Wording.List(kind.Names)));

    /// <param name="sentence">The notice, with <c>{names}</c> where the names go.</param>
    /// <param name="name">One more that it applies to.</param>
    public void Add(string sentence, string name)
    {
        if (!kinds.Exists(kind => kind.Sentence == sentence))
            kinds.Add((sentence, []));
        var names = kinds.Find(kind => kind.Sentence == sentence).Names;
        if (names.Count == 0 || names[^1] != name)
            names.Add(name);
    }
}
