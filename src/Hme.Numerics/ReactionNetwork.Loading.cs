using Hme.Numerics.Model;
using Hme.Numerics.Reading;

namespace Hme.Numerics;

public sealed partial class ReactionNetwork
{
    private LoadedModel? source;

    /// <summary>
    /// The starting value of each parameter and compartment that can be set, in the order of the model. A parameter
    /// local to a reaction is named <c>reaction.parameter</c>.
    /// </summary>
    public IReadOnlyDictionary<string, double> ParameterValues => source?.ParameterValues() ?? [];

    /// <summary>The names of <see cref="LoadOptions.Free"/>, in their order.</summary>
    internal FreeParameter[] Free => source?.Free ?? [];

    internal bool HasFreeStart => Array.Exists(Free, parameter => !parameter.ActsThroughLaws);

    private LoadedModel Source =>
        source
        ?? throw new InvalidOperationException("This network was derived from another. Ask the one that was loaded.");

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

    /// <summary>The same model with some values replaced, as <see cref="LoadOptions.Values"/> would. The text is not read again.</summary>
    /// <param name="values">The new values. All others stay as they are in this network's options.</param>
    /// <exception cref="ModelException">A name or a value cannot be used.</exception>
    public ReactionNetwork WithValues(IReadOnlyDictionary<string, double> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        return Source.WithValues(values);
    }

    /// <summary>The same model with these names in its slots.</summary>
    internal ReactionNetwork WithFree(IReadOnlyList<string> names) =>
        Lowering.Lower(Source.Description, Source.Options with { Free = names });

    /// <summary>Reads a formula or a condition in this network's names. A species stands for its count.</summary>
    internal Expr ParseFormula(string text) => Source.ParseFormula(text);

    /// <summary>Throws the reason why a rule of this name is not among the observables, if there is such a rule.</summary>
    internal void CheckRule(string name)
    {
        if (source?.Description.Find(name)?.Rule is not null)
            source.ParseFormula(name);
    }

    /// <summary>The free parameter in a slot, to differentiate by.</summary>
    internal Expr Slot(int index) => Expr.Slot(index, Free[index].Value);

    internal ReactionNetwork MadeFrom(LoadedModel model)
    {
        source = model;
        return this;
    }

    internal static ReactionNetwork Read(string text, string defaultName, LoadOptions? options)
    {
        var model = text.AsSpan().TrimStart().StartsWith('<') ? SbmlReader.Read(text) : AntimonyReader.Read(text);
        model.Name ??= defaultName;
        return Lowering.Lower(model, options ?? new LoadOptions());
    }
}
