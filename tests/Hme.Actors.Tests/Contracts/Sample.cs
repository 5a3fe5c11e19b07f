using System.Collections;
using System.Reflection;
using Hme.Actors.Storage;
using Hme.Numerics.Integration;
using Hme.Numerics.Model;

namespace Hme.Actors.Tests.Contracts;

/// <summary>Makes a value of any mapped type in which nothing has its default, and lists all that a value holds.</summary>
/// <param name="omitsFromDepth">In records nested this deep or deeper, all that may be null is.</param>
internal sealed class Sample(int omitsFromDepth = int.MaxValue)
{
    private const BindingFlags Members = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private readonly NullabilityInfoContext nullability = new();
    private int count;
    private int depth;

    /// <summary>One line for each constructor argument and settable property, at any depth.</summary>
    public static IEnumerable<string> Describe(object value, string path = "") =>
        value switch
        {
            null or string or Expr or GridIndex or ValueType and not ReadOnlyMemory<double> =>
            [
                $"{path} = {Text(value)}",
            ],
            ReadOnlyMemory<double> numbers => Describe(numbers.ToArray(), path),
            IEnumerable items => items.Cast<object>().SelectMany((item, i) => Describe(item, $"{path}[{i}]")),
            _ => Stored(value.GetType())
                .SelectMany(member => Describe(member.GetValue(value), $"{path}.{member.Name}")),
        };

    /// <param name="type">The type wanted.</param>
    /// <param name="flags">The value of every flag. Either may be a default.</param>
    public object Of(Type type, bool flags)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        count++;
        if (type.IsEnum)
            return Enum.GetValues(type).GetValue(flags ? Enum.GetValues(type).Length - 1 : 0);
        if (type == typeof(IReadOnlyDictionary<string, double>))
            return new Dictionary<string, double> { [$"s{count}"] = count };
        if (type == typeof(IReadOnlyDictionary<string, string>))
            return new Dictionary<string, string> { [$"s{count}"] = $"t{count}" };
        if (type.IsArray || (type.IsInterface && type.IsGenericType) || type == typeof(ReadOnlyMemory<double>))
            return List(type, 2, flags);
        return type.Name switch
        {
            nameof(Boolean) => flags,
            nameof(Byte) => (byte)count,
            nameof(Int32) => count,
            nameof(Int64) => (long)count,
            nameof(Int128) => (Int128)count << 70,
            nameof(Double) => count + 0.5,
            nameof(String) => $"s{count}",
            nameof(TimeSpan) => TimeSpan.FromTicks(count),
            nameof(Expr) => Expr.Variable(count) * (Expr.Time + Expr.Constant(count)),
            nameof(GridIndex) => new GridIndex(count, -count),
            _ => Record(type, flags),
        };
    }

    private static string Text(object value) =>
        value is Expr formula
            ? $"({formula.Op} {formula.Value} {string.Join(' ', formula.Args.Select(Text))})"
            : $"{value ?? "null"}";

    private static ConstructorInfo Constructor(Type type) =>
        type.GetConstructors(Members)
            .Where(c => c.GetParameters().All(p => p.ParameterType != type))
            .MaxBy(c => c.GetParameters().Length);

    private static IEnumerable<PropertyInfo> Given(Type type) =>
        Constructor(type).GetParameters().Select(p => type.GetProperty(p.Name, Members | BindingFlags.IgnoreCase));

    private static IEnumerable<PropertyInfo> Stored(Type type) =>
        Given(type).Union(type.GetProperties(Members).Where(p => p.CanWrite));

    private object List(Type type, int length, bool flags)
    {
        var itemType = type.GetElementType() ?? type.GenericTypeArguments[0];
        var items = Array.CreateInstance(itemType, length);
        for (int i = 0; i < length; i++)
            items.SetValue(Of(itemType, flags), i);
        return type.IsValueType ? new ReadOnlyMemory<double>((double[])items) : items;
    }

    private object Record(Type type, bool flags)
    {
        bool omits = depth++ >= omitsFromDepth && !type.IsValueType;
        object value = Constructor(type).Invoke([.. Constructor(type).GetParameters().Select(Argument)]);
        foreach (var property in type.IsValueType ? [] : Stored(type).Except(Given(type)))
            property.SetValue(value, Member(nullability.Create(property)));
        depth--;
        return value;

        object Argument(ParameterInfo p) =>
            type == typeof(HistogramPage) && p.ParameterType.IsArray
                ? List(p.ParameterType, SparseHistograms.PageSize, flags)
                : Member(nullability.Create(p));

        object Member(NullabilityInfo member) =>
            omits && member.ReadState == NullabilityState.Nullable ? null : Of(member.Type, flags);
    }
}
