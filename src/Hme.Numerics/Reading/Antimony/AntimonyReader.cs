namespace Hme.Numerics.Reading;

/// <summary>Reads the statements of an Antimony file.</summary>
internal sealed class AntimonyReader
{
    private readonly TokenStream tokens;
    private readonly FormulaParser formulas;
    private readonly Dictionary<string, FunctionDescription> functions = [];
    private readonly List<string> notices = [];
    private readonly HashSet<string> argumentNames = [];
    private readonly HashSet<string> unitNames = ["dimensionless", "item"];
    private readonly List<AntimonyModule> modules = [];
    private readonly AntimonyModule outside;
    private AntimonyModule module;
    private AntimonyModule? starred;

    private AntimonyReader(string text)
    {
        tokens = new TokenStream(text);
        formulas = new FormulaParser(tokens);
        module = outside = NewModule(null, 0);
    }

    public static ModelDescription Read(string text)
    {
        var reader = new AntimonyReader(text);
        reader.ReadStatements();
        var model = reader.MainModule().Finish(text);
        reader.CheckUnits(model);
        return model;
    }

    // In "2 X" Antimony takes X for a unit and drops it.
    private void CheckUnits(ModelDescription model)
    {
        foreach (var unit in formulas.Units)
        {
            if (model.Find(unit.Text) is null && unitNames.Contains(unit.Text))
                continue;
            if (
                model.Find(unit.Text) is not null
                || formulas.Names.Contains(unit.Text)
                || argumentNames.Contains(unit.Text)
                || unit.Text is "time" or "pi"
            )
                throw FormulaParser.MissingOperator(unit);
            unitNames.Add(unit.Text);
            notices.Add(
                $"Line {unit.Line}: {Wording.Quote(unit.Text)} after a number is read as a unit; nothing is rescaled."
            );
        }
    }

    private AntimonyModule NewModule(string? name, int line) =>
        new(
            new ModelDescription
            {
                Name = name,
                HasNamedConstants = true,
                Functions = functions,
                Notices = notices,
                NamesInFormulas = formulas.Names,
            },
            line
        );

    private AntimonyModule MainModule()
    {
        if (modules.Count == 0)
            return outside;
        if (outside.FirstLine > 0)
            throw Wording.At(
                outside.FirstLine,
                "This statement stands outside 'model ... end', where it would have no effect. Move it inside."
            );
        var main = starred ?? modules[^1];
        if (modules.Count > 1)
            notices.Add(
                $"The file holds {modules.Count} models; {Wording.Quote(main.Model.Name!)} is read. Write 'model *name' to choose another."
            );
        return main;
    }

    private void ReadStatements()
    {
        while (tokens.Current.Kind != TokenKind.End)
        {
            if (tokens.Current.EndsStatement)
                tokens.Next();
            else if (!ReadBlockMark())
            {
                ReadStatement();
                if (!tokens.Current.EndsStatement && !tokens.Current.Is("end"))
                    throw tokens.Expected("';' or the end of the line");
            }
        }
        if (module != outside)
            throw Wording.At(
                module.Line,
                $"Model {Wording.Quote(module.Model.Name!)} has no 'end'. Add it, or check that the file is complete."
            );
    }

    // Keywords count only where a name could not stand, so that every identifier stays usable.
    private bool ReadBlockMark()
    {
        var (first, second) = (tokens.Current, tokens.Peek(1));
        if (first.Is("end") && (second.EndsStatement || second.Kind == TokenKind.Name))
        {
            if (module == outside)
                throw Wording.At(first.Line, "This 'end' closes no model. Remove it, or add 'model name' above.");
            tokens.Next();
            module = outside;
        }
        else if (
            (first.Is("model") || first.Is("module"))
            && (second.Is("*") || second.Kind == TokenKind.Name)
            && !Annotations.IsNext(tokens)
        )
            OpenModule();
        else if (first.Is("function") && second.Kind == TokenKind.Name && tokens.Peek(2).Is("("))
            ReadFunction();
        else
            return false;
        return true;
    }

    private void OpenModule()
    {
        int line = tokens.Next().Line;
        if (module != outside)
            throw Wording.At(
                line,
                $"A model starts inside model {Wording.Quote(module.Model.Name!)}. Close that one with 'end' first."
            );
        if (modules.Count == Limits.Models)
            throw Limits.Exceeded(line, "models in a file", Limits.Models, "Keep the one to be read.");
        bool isMain = tokens.Accept("*");
        modules.Add(module = NewModule(tokens.ExpectName("the model's name").Text, line));
        if (isMain)
            starred = module;
        if (tokens.Current.Is("("))
            ReadNames();
    }

    private List<string> ReadNames()
    {
        var names = new List<string>();
        tokens.Next();
        while (!tokens.Accept(")"))
        {
            if (names.Count > 0)
                tokens.Expect(",", "or ')'");
            tokens.SkipNewLines();
            names.Add(tokens.ExpectName("a name").Text);
        }
        return names;
    }

    private void ReadFunction()
    {
        tokens.Next();
        var name = tokens.Next();
        var parameters = ReadNames();
        argumentNames.UnionWith(parameters);
        tokens.SkipNewLines();
        var body = formulas.Parse();
        tokens.Accept(";");
        tokens.SkipNewLines();
        tokens.Expect("end", "after the function's one formula");
        functions[name.Text] = new FunctionDescription(name.Text, parameters, body, name.Line);
    }

    private void ReadStatement()
    {
        var (first, second) = (tokens.Current, tokens.Peek(1));
        if (Annotations.IsNext(tokens))
            Annotations.Skip(tokens);
        else if (first.Is("unit") && second.Kind == TokenKind.Name)
            ReadUnit();
        else if (
            IsDeclarationWord(first)
            && (second.Is("$") || (second.Kind == TokenKind.Name && second.Text is not ("in" or "has" or "is")))
        )
            ReadDeclaration();
        else
        {
            Refusals.CheckStatement(first, second);
            var label = ReadLabel(out var place);
            if (tokens.Current.Is("at") && tokens.HasAhead(token => token.Is(":")))
                ReadEvent(label);
            else if (tokens.HasAhead(EquationParser.IsArrow))
                ReadReaction(label, place);
            else if (label is not null)
                throw Refusals.NotAReaction(tokens, label);
            else
                ReadDefinition();
        }
    }

    private Token? ReadLabel(out Symbol? place)
    {
        place = null;
        bool placed = tokens.Peek(1).Is("in") && tokens.Peek(2).Kind == TokenKind.Name;
        if (tokens.Current.Kind != TokenKind.Name || !tokens.Peek(placed ? 3 : 1).Is(":"))
            return null;
        var label = tokens.Next();
        place = ReadPlace();
        tokens.Next();
        return label;
    }

    private Symbol? ReadPlace() =>
        tokens.Accept("in") ? module.Declare(tokens.ExpectName("a compartment"), SymbolKind.Compartment) : null;

    private void ReadReaction(Token? label, Symbol? place)
    {
        var reaction = module.NewReaction(label, tokens.Current.Line);
        EquationParser.Parse(tokens, reaction);
        module.DeclareParticipants(reaction);
        if (!tokens.Current.EndsStatement)
            throw tokens.Expected("'+', or ';' and the rate law");
        if (tokens.Accept(";") && !tokens.Current.EndsStatement)
            reaction.Law = formulas.Parse();
        if ((ReadPlace() ?? place) is { } compartment)
            module.Place(reaction, compartment);
    }

    private void ReadEvent(Token? label)
    {
        int line = tokens.Next().Line;
        var first = formulas.Parse();
        bool delayed = tokens.Accept("after");
        var e = module.NewEvent(label, delayed ? formulas.Parse() : first, line);
        e.Delay = delayed ? first : null;
        while (tokens.Accept(","))
            ReadEventOption(e);
        tokens.Expect(":", "after the event's condition");
        do
        {
            tokens.SkipNewLines();
            var target = tokens.ExpectName("the name that the event sets");
            module.Declare(target, SymbolKind.Parameter);
            tokens.Expect("=", "after the name that the event sets");
            e.Assignments.Add(new AssignmentDescription(target.Text, formulas.Parse(), target.Line));
        } while (tokens.Accept(",") || tokens.Accept(":"));
    }

    private void ReadEventOption(EventDescription e)
    {
        if (tokens.Current.Text is not ("priority" or "t0" or "persistent" or "fromTrigger"))
            throw tokens.Expected("the option priority, t0, persistent or fromTrigger");
        string option = tokens.Next().Text;
        tokens.Expect("=", "after the option");
        if (option == "priority")
        {
            e.Priority = formulas.Parse();
            return;
        }
        bool value = tokens.Accept("true") || (tokens.Accept("false") ? false : throw tokens.Expected("true or false"));
        if (option == "t0")
            e.InitialValue = value;
        else if (option == "persistent")
            e.Persistent = value;
        else
            e.UsesTriggerValues = value;
    }

    private static bool IsDeclarationWord(Token token) =>
        token.Kind == TokenKind.Name
        && token.Text is "species" or "compartment" or "formula" or "reaction" or "const" or "var" or "substanceOnly";

    private void ReadDeclaration()
    {
        var words = new List<string>();
        while (
            IsDeclarationWord(tokens.Current)
            && (tokens.Peek(1).Kind == TokenKind.Name || tokens.Peek(1).Is("$"))
            && words.Count < 3
        )
            words.Add(tokens.Next().Text);
        var kind =
            words.Contains("species") || words.Contains("substanceOnly") ? SymbolKind.Species
            : words.Contains("compartment") ? SymbolKind.Compartment
            : SymbolKind.Parameter;
        do
        {
            tokens.SkipNewLines();
            var symbol = ReadSubject(kind);
            symbol.OnlySubstance |= words.Contains("substanceOnly");
            symbol.IsBoundary = words.Contains("const") || (symbol.IsBoundary && !words.Contains("var"));
            ReadProperties(symbol);
        } while (tokens.Peek(1).Kind != TokenKind.Number && tokens.Accept(","));
    }

    private Symbol ReadSubject(SymbolKind kind)
    {
        bool boundary = tokens.Accept("$");
        var symbol = module.Declare(tokens.ExpectName("a name"), kind);
        symbol.IsBoundary |= boundary;
        return symbol;
    }

    private void ReadDefinition()
    {
        var first = tokens.Current;
        Refusals.CheckDefinition(tokens);
        if (!ReadProperties(ReadSubject(SymbolKind.Parameter)) && !first.Is("$"))
            throw tokens.Expected($"'=', ':=' or a reaction arrow after {Wording.Quote(first.Text)}");
    }

    private bool ReadProperties(Symbol symbol)
    {
        for (var start = tokens.Current; ; )
        {
            if (ReadPlace() is { } place)
                symbol.Compartment = place;
            else if (tokens.Accept("has"))
                module.SetUnit(symbol, ReadUnitText());
            else if (tokens.Current.Is("=") || tokens.Current.Is(":="))
            {
                bool isRule = tokens.Next().Is(":=");
                var formula = tokens.Current.EndsStatement ? null : formulas.Parse();
                module.Define(symbol, formula, isRule);
            }
            else if (tokens.Current.Is("'"))
                throw Wording.Unsupported(
                    tokens.Current.Line,
                    $"The rate rule for {Wording.Quote(symbol.Name)}",
                    "Write the change as reactions, or as a formula of time with ':='."
                );
            else
                return tokens.Current != start;
        }
    }

    private void ReadUnit()
    {
        tokens.Next();
        do
        {
            string name = tokens.ExpectName("the unit's name").Text;
            unitNames.Add(name);
            if (tokens.Accept("="))
                module.DefineUnit(name, ReadUnitText());
        } while (tokens.Accept(","));
    }

    private string ReadUnitText()
    {
        var words = new List<string>();
        while (
            tokens.Current is { EndsStatement: false } token
            && token.Text is not ("," or "=" or ":=" or ":" or "->" or "=>" or "in" or "end")
        )
            words.Add(tokens.Next().Text);
        return words.Count > 0 ? string.Join(' ', words) : throw tokens.Expected("a unit");
    }
}
