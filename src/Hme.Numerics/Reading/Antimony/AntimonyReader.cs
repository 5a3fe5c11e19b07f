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
    private readonly List<(AntimonyModule Module, Token Owner, Token Property)> described = [];
    private readonly AntimonyModule outside;
    private AntimonyModule module;
    private AntimonyModule? starred;

    private AntimonyReader(string text)
    {
        tokens = new TokenStream(text);
        formulas = new FormulaParser(tokens)
        {
            MarkBoundary = name => module!.Declare(name, SymbolKind.Parameter).IsBoundary = true,
        };
        module = outside = NewModule(null, 0);
    }

    public static ModelDescription Read(string text)
    {
        var reader = new AntimonyReader(text);
        reader.ReadStatements();
        var model = reader.MainModule().Finish(text);
        reader.CheckUnits(model);
        reader.CheckDescribed(model);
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

    // "M.x = 1" places M in a drawing only if M is a name of the model.
    private void CheckDescribed(ModelDescription model)
    {
        foreach (var (where, owner, property) in described)
        {
            bool isKnown =
                owner.Text is "model" or "species" or "compartment" or "reaction"
                || owner.Text == model.Name
                || model.Find(owner.Text) is not null
                || formulas.Names.Contains(owner.Text);
            if (!isKnown && where.Model == model)
                throw Refusals.Property(owner, property);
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
        modules.Add(module = NewModule(ReadModelName(), line));
        if (isMain)
            starred = module;
        if (tokens.Current.Is("("))
            ReadNames();
    }

    private string ReadModelName()
    {
        string name = tokens.ExpectName("the model's name").Text;
        for (int parts = NamePartsAhead(0); parts > 0; parts--)
            name += tokens.Next().Text;
        return name;
    }

    /// <summary>The tokens from <paramref name="offset"/> on that continue a name such as "two-state-2b".</summary>
    private int NamePartsAhead(int offset)
    {
        const int MostParts = 100;
        int at = offset;
        while (
            at < MostParts && tokens.Peek(at).Is("-") && tokens.Peek(at + 1).Kind is TokenKind.Name or TokenKind.Number
        )
            at +=
                tokens.Peek(at + 1).Kind == TokenKind.Number
                && tokens.Peek(at + 2) is { Kind: TokenKind.Name, Text: not "is" }
                && tokens.Peek(at + 3).Kind != TokenKind.Text
                    ? 3
                    : 2;
        return at - offset;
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
        // An annotation of the model repeats its name.
        if (NamePartsAhead(1) is > 0 and var parts && tokens.Peek(parts + 2).Kind == TokenKind.Text)
        {
            for (; parts > 0; parts--)
                tokens.Next();
            tokens.Next();
            tokens.Next();
            Annotations.SkipValues(tokens);
            return;
        }
        var (first, second, third) = (tokens.Current, tokens.Peek(1), tokens.Peek(2));
        if (Annotations.IsNext(tokens))
        {
            if (second.Is("is"))
                module.Model.SetDisplayName(first.Text, third.Text);
            Annotations.Skip(tokens);
        }
        else if (Properties.Skip(tokens))
            described.Add((module, first, third));
        else if (IsConstraintNext())
            ReadConstraint();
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
            else if (IsInteractionNext())
                ReadInteraction();
            else if (label is not null)
                throw Refusals.NotAReaction(tokens, label);
            else
                ReadDefinition();
        }
    }

    private bool IsConstraintNext()
    {
        if (tokens.HasAhead(EquationParser.IsArrow))
            return false;
        if (
            tokens.Current.Is("constraint")
            && (tokens.Peek(1).Kind is TokenKind.Name or TokenKind.Number || tokens.Peek(1).Text is ":" or "(")
        )
            return tokens.Peek(1).Text is not ("in" or "has" or "is");
        return tokens.Peek(tokens.Current.Is("-") ? 2 : 1)
            is { Kind: TokenKind.Sign, Text: "<" or "<=" or ">" or ">=" or "!=" };
    }

    private void ReadConstraint()
    {
        if (tokens.Accept("constraint") && !tokens.Accept(":"))
            ReadLabel(out _);
        new FormulaParser(tokens).Parse();
        module.Model.NoteConstraint();
    }

    private bool IsInteractionNext()
    {
        int at = 0;
        while (tokens.Peek(at).Kind == TokenKind.Name || tokens.Peek(at).Is("$") || tokens.Peek(at).Is("+"))
            at++;
        return at > 0 && tokens.Peek(at).Is("-") && tokens.Peek(at + 1).Text is "|" or "o" or "(";
    }

    // "I -| J" only says that I inhibits J, but a formula after it becomes the law of J.
    private void ReadInteraction()
    {
        do ReadSubject(SymbolKind.Species);
        while (tokens.Accept("+"));
        tokens.Expect("-", "or '+'");
        tokens.Next();
        var targets = new List<Token>();
        do targets.Add(tokens.ExpectName("the reaction that is acted on"));
        while (tokens.Accept("+"));
        if (!tokens.Current.Is(";") || tokens.Peek(1).EndsStatement)
            return;
        tokens.Next();
        var formula = formulas.Parse();
        targets.ForEach(target => module.Define(module.Declare(target, SymbolKind.Parameter), formula, isRule: false));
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
            bool isBoundary = tokens.Accept("$");
            var target = tokens.ExpectName("the name that the event sets");
            module.Declare(target, SymbolKind.Parameter).IsBoundary |= isBoundary;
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
        if (tokens.Current.Text is not ("true" or "True" or "TRUE" or "false" or "False" or "FALSE"))
            throw tokens.Expected("true or false");
        bool value = tokens.Next().Text[0] is 't' or 'T';
        if (option == "t0")
            e.InitialValue = value;
        else if (option == "persistent")
            e.Persistent = value;
        else
            e.UsesTriggerValues = value;
    }

    private static bool IsDeclarationWord(Token token) =>
        token.Kind == TokenKind.Name
        && token.Text
            is "species"
                or "compartment"
                or "formula"
                or "reaction"
                or "const"
                or "ext"
                or "var"
                or "substanceOnly";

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
            symbol.IsBoundary =
                words.Contains("const") || words.Contains("ext") || (symbol.IsBoundary && !words.Contains("var"));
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
            else if (tokens.Accept("'"))
            {
                tokens.Expect("=", "after the prime of a rate rule");
                module.DefineRate(symbol, tokens.Current.EndsStatement ? null : formulas.Parse());
            }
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
