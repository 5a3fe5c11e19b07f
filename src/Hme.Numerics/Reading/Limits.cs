namespace Hme.Numerics.Reading;

/// <summary>The most that the readers accept. Together these bound the time, memory and stack that any input can take.</summary>
internal static class Limits
{
    public const int FileBytes = 32 * 1024 * 1024;

    /// <summary>Words, numbers and signs of an Antimony file.</summary>
    public const int Tokens = 1_500_000;

    /// <summary>Elements and attributes of an SBML file.</summary>
    public const int XmlNodes = 1_500_000;

    /// <summary>Exporters write a sum of n terms as n nested elements, so this is far above <see cref="Nesting"/>.</summary>
    public const int XmlDepth = 5_000;

    /// <summary>Attributes of one XML element.</summary>
    public const int XmlAttributes = 200;

    public const int NameLength = 1_000;

    /// <summary>Parentheses, calls and signs inside one another in a formula as written.</summary>
    public const int Nesting = 100;

    /// <summary>Levels open at once while rules, initial assignments and functions are put into one another.</summary>
    public const int DefinitionDepth = 500;

    /// <summary>Operations visited in the whole model while doing so.</summary>
    public const int ExpansionSteps = 2_000_000;

    /// <summary>Depth of one formula with everything inlined. The solver recurses over it on ordinary threads.</summary>
    public const int FormulaDepth = 200;

    /// <summary>Nodes of one formula with everything inlined.</summary>
    public const int FormulaSize = 100_000;

    /// <summary>Nodes of all formulas with everything inlined.</summary>
    public const int ModelSize = 5_000_000;

    /// <summary>Nodes visited in the whole model while deciding which laws are forward minus backward.</summary>
    public const int SplittingSteps = 50_000_000;

    /// <summary>Models in one Antimony file, of which one is read.</summary>
    public const int Models = 1_000;

    public const int Species = 10_000;

    public const int Reactions = 50_000;

    public const int Events = 10_000;

    public const int Stoichiometry = 1_000_000;

    /// <summary>Counts are held in doubles, which are exact to 2^53.</summary>
    public const long Count = 1L << 53;

    /// <summary>Rows times columns of a start table.</summary>
    public const int TableCells = 4_000_000;

    /// <summary>Characters in one row of a table: a sequencing matrix has a column for each of up to a million cells.</summary>
    public const int RowLength = 8_000_000;

    public static ModelException Exceeded(int line, string what, long limit, string cure) =>
        Wording.At(line, $"The limit of {Wording.Number(limit)} {what} is exceeded. {cure}");
}
