using Hme.Numerics.Reading;

namespace Hme.Numerics;

public sealed partial class ReactionNetwork
{
    /// <summary>Reads a file of SBML (Level 2 or 3 core) or Antimony. The content tells which, not the extension.</summary>
    /// <param name="path">The model file.</param>
    /// <param name="options">Changes to make to the model.</param>
    /// <exception cref="ModelException">The file cannot be read, or the model or an option cannot be used.</exception>
    public static ReactionNetwork Load(string path, LoadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        try
        {
            return Read(SourceText.Load(path), Path.GetFileNameWithoutExtension(path), options);
        }
        catch (ModelException problem)
        {
            throw Wording.InFile(path, problem);
        }
    }

    /// <summary>Reads a model from SBML (Level 2 or 3 core) or Antimony text.</summary>
    /// <param name="text">The model.</param>
    /// <param name="options">Changes to make to the model.</param>
    /// <exception cref="ModelException">The model or an option cannot be used.</exception>
    public static ReactionNetwork Parse(string text, LoadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(text);
        return Read(SourceText.Normalize(text), "model", options);
    }

    internal static ReactionNetwork Read(string text, string defaultName, LoadOptions? options)
    {
        var model = text.AsSpan().TrimStart().StartsWith('<') ? SbmlReader.Read(text) : AntimonyReader.Read(text);
        model.Name ??= defaultName;
        return Lowering.Lower(model, options ?? new LoadOptions());
    }
}
