using Hme.Numerics.Model;

namespace Hme.Numerics.Tests.Reading;

/// <summary>Short ways to write a model and to ask what was read from it.</summary>
internal static class Samples
{
    public const string Time = "<csymbol definitionURL='http://www.sbml.org/sbml/symbols/time'>t</csymbol>";

    public const string Cell = "<listOfCompartments><compartment id='c' size='2'/></listOfCompartments>";

    public const string SpeciesA =
        Cell
        + "<listOfSpecies><species id='A' compartment='c' initialAmount='6' hasOnlySubstanceUnits='true'/></listOfSpecies>";

    /// <summary>The body starts on line 3.</summary>
    public static string Sbml(string body, int level = 3, string root = "", string model = "") =>
        $"<sbml xmlns='http://www.sbml.org/sbml/{(level == 3 ? "level3/version1/core" : "level2/version4")}' level='{level}' {root}>\n<model id='m' {model}>\n{body}\n</model></sbml>";

    public static string MathML(string content) => $"<math xmlns='http://www.w3.org/1998/Math/MathML'>{content}</math>";

    /// <summary>A list of one reaction, which consumes A.</summary>
    public static string Decay(
        string law,
        string attributes = "",
        string reference = "stoichiometry='1'",
        string locals = ""
    ) =>
        $"<listOfReactions><reaction id='R' {attributes}><listOfReactants><speciesReference species='A' {reference}/></listOfReactants>"
        + $"<kineticLaw>{MathML(law)}{locals}</kineticLaw></reaction></listOfReactions>";

    public static string Refused(string text, LoadOptions? options = null) =>
        Assert.Throws<ModelException>(() => ReactionNetwork.Parse(text, options)).Message;

    public static LoadOptions Set(string name, double value) =>
        new() { Values = new Dictionary<string, double> { [name] = value } };

    public static double StartRate(this ReactionNetwork network, int reaction = 0, double time = 0) =>
        network.Reactions[reaction].Law.Evaluate(network.InitialState(), time);

    public static string Print(this ReactionNetwork network, Expr e) => ExprPrinter.Print(e, network.VariableName);

    /// <summary>Everything that bears on the mathematics, one line for each part.</summary>
    public static string[] Describe(this ReactionNetwork n)
    {
        string Terms(Term[] terms) =>
            string.Join(' ', terms.Select(t => FormattableString.Invariant($"{t.Count}{n.VariableName(t.Species)}")));
        return
        [
            .. n.Species.Select(s => $"{(s.IsBoundary ? "$" : "")}{s.Name} = {n.Print(s.Initial)}"),
            .. n.Parameters.Select(p => $"{p.Name} = {n.Print(p.Initial)}"),
            .. n.Derived.Where(d => !d.IsObservable).Select(d => $"{d.Name} := {n.Print(d.Amount)}"),
            .. n.Reactions.Select(r =>
                $"{r.Name}: needs [{Terms(r.Reactants)}] adds [{Terms(r.Change)}] at {n.Print(r.Law)}"
            ),
            .. n.Events.Select(e =>
                $"{e.Name}: at {n.Print(e.Trigger)}: {string.Join(", ", e.Assignments.Select(a => $"{n.VariableName(a.Variable)} = {n.Print(a.Value)}"))}"
            ),
        ];
    }

    public static T FromFile<T>(byte[] content, Func<string, T> load)
    {
        var folder = Directory.CreateTempSubdirectory("hme modèle ");
        try
        {
            string path = Path.Combine(folder.FullName, "my file.txt");
            File.WriteAllBytes(path, content);
            return load(path);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
