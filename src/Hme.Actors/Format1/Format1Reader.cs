using System.Collections;
using System.Runtime.InteropServices;
using Google.Protobuf;
using Google.Protobuf.Collections;
using Google.Protobuf.Reflection;
using static Hme.Actors.Contracts.Decoding;
using static Hme.Actors.Format1.Format1Layouts;

namespace Hme.Actors.Format1;

/// <summary>Reads the records of format 1 into today's contracts, as <see cref="Format1Layouts"/> lays them out.</summary>
internal sealed class Format1Reader(ReadOnlyMemory<byte> bytes, int maxObjects) : Format1Input(bytes, maxObjects)
{
    /// <summary>The step controller's state was a list of numbers, of which this many could be absent at the end.</summary>
    private const int OptionalStepNumbers = 3;

    private readonly List<Proto.FormulaNode> formulas = [];

    /// <summary>Reads a record without its checksum: the version, a hash that tells the kind of record, and the values.</summary>
    public T Read<T>()
        where T : class, IMessage
    {
        Require(Fixed<byte>() == Format1Layouts.Version, "another version of hme wrote it");
        var record = Contract(Fixed<ulong>()) is { } contract ? Message(contract) : null;
        Require(record is T && IsAtEnd, "another version of hme wrote it");
        return (T)record;
    }

    /// <summary>Whether the bytes hold all of the plan. A field or an operation that came later is lost in them.</summary>
    public static bool Holds(byte[] bytes, Proto.Plan plan)
    {
        try
        {
            return new Format1Reader(bytes, int.MaxValue).Read<Proto.Plan>().ToByteString() == plan.ToByteString();
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    private IMessage Message(MessageDescriptor contract)
    {
        var message = contract.Parser.ParseFrom([]);
        if (message is Proto.StepHistory)
            return StepHistory(message);
        foreach (var (field, isOptional) in Fields(contract))
        {
            if (field.IsRepeated)
                Fill((IList)field.Accessor.GetValue(message), field);
            else if (!isOptional || Flag())
                field.Accessor.SetValue(message, Value(field));
        }
        (message as Proto.Network)?.Formulas.Add(formulas);
        return message;
    }

    private void Fill(IList list, FieldDescriptor field)
    {
        if (list is RepeatedField<double> reals)
            reals.Add(Packed<double>());
        else if (list is RepeatedField<long> longs)
            longs.Add(Packed<long>());
        else if (list is RepeatedField<int> ints)
            ints.Add(Packed<int>());
        else
            Array.ForEach(List(() => Value(field)), item => list.Add(item));
    }

    /// <summary>The only unsigned fields are the places of formulas, and the only bytes are exact sums.</summary>
    private object Value(FieldDescriptor field) =>
        field.FieldType switch
        {
            FieldType.Message => Message(field.MessageType),
            FieldType.String => Text(),
            FieldType.Bool => Flag(),
            FieldType.Double => Real(),
            FieldType.Int64 or FieldType.SInt64 or FieldType.SFixed64 => Whole(),
            FieldType.UInt32 => Formula(),
            FieldType.Bytes => ByteString.CopyFrom(MemoryMarshal.AsBytes(Packed<Int128>().AsSpan())),
            _ => Int(),
        };

    /// <summary>The nodes that the record has not yet given, then the place of the root.</summary>
    private uint Formula()
    {
        for (int op = Fixed<byte>(); op != EndOfFormula; op = Fixed<byte>())
        {
            CountObjects(1);
            int arity = op switch
            {
                < 10 => 0,
                < 40 => 2,
                < 80 => 1,
                _ => 3,
            };
            formulas.Add(
                new()
                {
                    Op = op,
                    Constant = op == ConstantOp ? Real() : 0,
                    Variable = op == VariableOp ? Int() : 0,
                    Arguments = { Enumerable.Range(0, arity).Select(_ => (uint)Int()) },
                }
            );
        }
        return (uint)Int();
    }

    private IMessage StepHistory(IMessage history)
    {
        var fields = Fields(history.Descriptor).Select(entry => entry.Field).ToList();
        double[] numbers = Packed<double>();
        Require(
            fields.Count - numbers.Length is >= 0 and <= OptionalStepNumbers,
            "its step history has the wrong length"
        );
        foreach (var (field, number) in fields.Zip(numbers))
            field.Accessor.SetValue(history, field.FieldType == FieldType.Double ? number : (object)(int)number);
        return history;
    }
}
