using System.Text.RegularExpressions;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Hme.Cluster.Tests.Architecture;

/// <summary>Which folders of a project use which, read from its compiled code. A file at the project's root counts as a folder.</summary>
internal sealed partial class FolderGraph
{
    private readonly string source;
    private readonly Dictionary<string, string> folderOfType = [];

    public FolderGraph(string source)
    {
        this.source = source;
        foreach (
            string file in Directory
                .GetFiles(source, "*.cs", SearchOption.AllDirectories)
                .OrderByDescending(f => f.Length)
        )
        {
            string text = File.ReadAllText(file);
            foreach (Match declaration in Declaration().Matches(text))
                folderOfType[$"{Namespace().Match(text).Groups[1]}.{declaration.Groups[1]}"] = FolderOf(file);
        }
        string assembly = Path.GetFileName(source) == "Hme.Cluster" ? "hme" : Path.GetFileName(source);
        using var module = ModuleDefinition.ReadModule(
            Path.Combine(AppContext.BaseDirectory, $"{assembly}.dll"),
            new ReaderParameters { ReadSymbols = true }
        );
        foreach (var type in module.GetTypes())
        {
            foreach (var used in type.Interfaces.Select(i => i.InterfaceType).Append(type.BaseType))
                Add(FolderOf(type), type, used);
            foreach (var field in type.Fields.Where(_ => !type.Name.StartsWith('<')))
                Add(FolderOf(type), type, field.FieldType);
            foreach (var method in type.Methods.Where(method => FolderOf(method) is not null))
                AddUses(method);
        }
    }

    /// <summary>For each pair of folders, the uses that lead from the first to the second.</summary>
    public Dictionary<(string From, string To), SortedSet<string>> Uses { get; } = [];

    /// <summary>The pairs that lie on a cycle.</summary>
    public IEnumerable<(string From, string To)> Cyclic() => Uses.Keys.Where(pair => Reaches(pair.To, pair.From, []));

    [GeneratedRegex(
        @"^(?:(?:public|internal|sealed|static|abstract|partial|unsafe|readonly|ref) )+(?:record struct|class|record|struct|enum|interface) (\w+)",
        RegexOptions.Multiline
    )]
    private static partial Regex Declaration();

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex Namespace();

    private bool Reaches(string from, string to, HashSet<string> seen) =>
        from == to || (seen.Add(from) && Uses.Keys.Any(pair => pair.From == from && Reaches(pair.To, to, seen)));

    private string FolderOf(string file) => Path.GetRelativePath(source, file).Split('/', '\\')[0];

    private string? FolderOf(TypeReference type) =>
        type.DeclaringType is { } outer
            ? FolderOf(outer)
            : folderOfType.GetValueOrDefault(type.GetElementType().FullName.Split('`')[0]);

    /// <summary>The parts of a class may lie in different folders.</summary>
    private string? FolderOf(MethodDefinition method) =>
        method.DebugInformation.SequencePoints.FirstOrDefault()?.Document.Url is { } file
        && file.StartsWith(source, StringComparison.Ordinal)
            ? FolderOf(file)
        : method.HasBody ? null
        : FolderOf(method.DeclaringType);

    private void AddUses(MethodDefinition method)
    {
        string? from = FolderOf(method);
        foreach (var used in method.Parameters.Select(parameter => parameter.ParameterType).Append(method.ReturnType))
            Add(from, method.DeclaringType, used);
        foreach (var operand in (method.Body?.Instructions ?? Enumerable.Empty<Instruction>()).Select(i => i.Operand))
        {
            if (operand is MethodDefinition called && FolderOf(called) is { } to)
                Add(from, to, $"{method.DeclaringType.FullName} calls {called.DeclaringType.Name}.{called.Name}");
            else if (operand is MemberReference member && !member.FullName.Contains("/<", StringComparison.Ordinal))
                Add(from, method.DeclaringType, member as TypeReference ?? member.DeclaringType);
        }
    }

    private void Add(string? from, TypeDefinition user, TypeReference? used)
    {
        if (used is null or GenericParameter || used.Name.StartsWith('<'))
            return;
        Add(from, FolderOf(used), $"{user.FullName} uses {used.Name}");
        foreach (var argument in (used as GenericInstanceType)?.GenericArguments ?? Enumerable.Empty<TypeReference>())
            Add(from, user, argument);
    }

    private void Add(string? from, string? to, string use)
    {
        if (from is null or "obj" || to is null or "obj" || from == to)
            return;
        Uses.TryAdd((from, to), []);
        Uses[(from, to)].Add(use);
    }
}
