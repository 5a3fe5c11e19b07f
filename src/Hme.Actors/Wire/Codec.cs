using System.Collections.Concurrent;
using System.Reflection;
using Hme.Numerics.Integration;
using Hme.Numerics.Model;

namespace Hme.Actors.Wire;

/// <summary>Marks a property that serves a receiver in the same process and is left out of the bytes.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class NotSentAttribute : Attribute;

/// <summary>
/// The binary form of one type, derived from its declaration so that no field can be forgotten. The reader always knows
/// the type that it expects: the bytes hold values only, and never name a type.
/// </summary>
/// <param name="Layout">Describes the form. Two builds understand each other if their layouts are equal.</param>
/// <param name="Write">Appends a value.</param>
/// <param name="Read">Reads a value, or throws <see cref="InvalidDataException"/>.</param>
internal sealed record Codec(string Layout, Action<WireWriter, object?> Write, Func<WireReader, object?> Read)
{
    private const BindingFlags Members = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly ConcurrentDictionary<Type, Codec> Known = new()
    {
        [typeof(bool)] = Of("flag", (w, v) => w.Fixed(v ? (byte)1 : (byte)0), r => r.Flag()),
        [typeof(int)] = Of("int", (w, v) => w.Whole(v), r => r.Int()),
        [typeof(long)] = Of("long", (w, v) => w.Whole(v), r => r.Whole()),
        [typeof(double)] = Of("double", (w, v) => w.Fixed(v), r => r.Fixed<double>()),
        [typeof(string)] = Of("text", (w, v) => w.Text(v), r => r.Text()),
        [typeof(TimeSpan)] = Of("ticks", (w, v) => w.Whole(v.Ticks), r => TimeSpan.FromTicks(r.Whole())),
        [typeof((string, string))] = Of("pair", WritePair, r => (r.Text(), r.Text())),
        [typeof(byte[])] = Packed<byte>("bytes"),
        [typeof(int[])] = Packed<int>("ints"),
        [typeof(long[])] = Packed<long>("longs"),
        [typeof(Int128[])] = Packed<Int128>("sums"),
        [typeof(double[])] = Packed<double>("doubles"),
        [typeof(ReadOnlyMemory<double>)] = Of<ReadOnlyMemory<double>>(
            "doubles",
            (w, v) => w.Packed(v.Span),
            r => r.Packed<double>()
        ),
        [typeof(GridIndex)] = Of("cell", (w, v) => w.Packed<int>(v.Coordinates), r => new GridIndex(r.Packed<int>())),
        [typeof(Expr)] = Of("formula", FormulaCodec.Write, FormulaCodec.Read),
    };

    public static Codec For(Type type) => Known.GetOrAdd(type, Derive);

    private static Codec Derive(Type type) =>
        type.IsEnum ? Choice(type)
        : type.IsArray ? List(type.GetElementType()!)
        : type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>)
            ? List(type.GenericTypeArguments[0])
        : type is { IsClass: true, IsSealed: true } && type.Namespace!.StartsWith("Hme.", StringComparison.Ordinal)
            ? Record(type)
        : throw new NotSupportedException($"{type} has no binary form.");

    private static Codec Of<T>(string layout, Action<WireWriter, T> write, Func<WireReader, T> read) =>
        new(layout, (writer, value) => write(writer, (T)value!), reader => read(reader));

    private static Codec Packed<T>(string layout)
        where T : unmanaged => Of(layout, (w, v) => w.Packed<T>(v), r => r.Packed<T>());

    private static void WritePair(WireWriter writer, (string First, string Second) pair)
    {
        writer.Text(pair.First);
        writer.Text(pair.Second);
    }

    private static Codec Choice(Type type)
    {
        var values = Enum.GetValues(type).Cast<object>().ToDictionary(Number);
        return new(
            "choice",
            (writer, value) => writer.Whole(Number(value!)),
            reader =>
                values.GetValueOrDefault(reader.Whole())
                ?? throw new InvalidDataException($"it holds an unknown {type.Name}")
        );

        static long Number(object value) => ((IConvertible)value).ToInt64(null);
    }

    private static Codec List(Type itemType)
    {
        var item = For(itemType);
        return Of<IReadOnlyList<object?>>($"[{item.Layout}]", Write, Read);

        void Write(WireWriter writer, IReadOnlyList<object?> items)
        {
            writer.Whole(items.Count);
            foreach (object? value in items)
                item.Write(writer, value);
        }

        object?[] Read(WireReader reader)
        {
            int length = reader.Length(1);
            reader.Spend(length);
            var items = (object?[])Array.CreateInstance(itemType, length);
            for (int i = 0; i < length; i++)
                items[i] = item.Read(reader);
            return items;
        }
    }

    /// <summary>The constructor's parameters in their order, then the settable properties by name.</summary>
    private static Codec Record(Type type)
    {
        var constructor = type.GetConstructors(Members)
            .Where(c => c.GetParameters().All(p => p.ParameterType != type))
            .MaxBy(c => c.GetParameters().Length)!;
        var given = Array.ConvertAll(constructor.GetParameters(), p =>
            type.GetProperty(p.Name!, Members | BindingFlags.IgnoreCase)
            ?? throw new NotSupportedException($"{type} does not show its {p.Name}.")
        );
        var set = type.GetProperties(Members)
            .Where(p => p.CanWrite && !p.IsDefined(typeof(NotSentAttribute)))
            .Except(given)
            .OrderBy(p => p.Name, StringComparer.Ordinal);
        PropertyInfo[] properties = [.. given, .. set];
        var codecs = Array.ConvertAll(properties, Property);
        return new($"{{{string.Join(' ', properties.Zip(codecs, (p, c) => $"{p.Name}:{c.Layout}"))}}}", Write, Read);

        void Write(WireWriter writer, object? value)
        {
            for (int i = 0; i < codecs.Length; i++)
                codecs[i].Write(writer, properties[i].GetValue(value));
        }

        object Read(WireReader reader)
        {
            reader.Spend(1);
            object?[] arguments = new object?[given.Length];
            for (int i = 0; i < arguments.Length; i++)
                arguments[i] = codecs[i].Read(reader);
            object value = constructor.Invoke(arguments);
            for (int i = arguments.Length; i < codecs.Length; i++)
                properties[i].SetValue(value, codecs[i].Read(reader));
            Soundness.Check(value);
            return value;
        }
    }

    private static Codec Property(PropertyInfo property)
    {
        var codec = For(Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType);
        if (new NullabilityInfoContext().Create(property).ReadState != NullabilityState.Nullable)
            return codec;
        return new(codec.Layout + "?", Write, reader => reader.Flag() ? codec.Read(reader) : null);

        void Write(WireWriter writer, object? value)
        {
            writer.Fixed(value is null ? (byte)0 : (byte)1);
            if (value is not null)
                codec.Write(writer, value);
        }
    }
}
