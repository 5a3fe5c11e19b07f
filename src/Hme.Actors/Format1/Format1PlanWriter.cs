using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using Google.Protobuf;

namespace Hme.Actors.Format1;

/// <summary>
/// Format 1 stored no plan with a checkpoint, only a hash of the plan's bytes. This makes those bytes again, in the order
/// of <see cref="Format1Layouts"/>. They are hashed and never stored.
/// </summary>
internal sealed class Format1PlanWriter(Proto.Plan plan)
{
    private readonly List<byte> bytes = [];
    private readonly Dictionary<uint, int> written = [];

    public byte[] Write()
    {
        Fixed(Format1Layouts.Version);
        Fixed(Format1Layouts.PlanKind);
        Value(plan);
        return [.. bytes];
    }

    private void Value(object value)
    {
        switch (value)
        {
            case IMessage message:
                foreach (var (field, isOptional) in Format1Layouts.Fields(message.Descriptor))
                {
                    if (!isOptional || Flag(field.Accessor.HasValue(message)))
                        Value(field.Accessor.GetValue(message));
                }
                break;
            case string text:
                List(Encoding.UTF8.GetBytes(text), Fixed);
                break;
            case IList<double> reals:
                List(reals, Fixed);
                break;
            case IList<long> longs:
                List(longs, Fixed);
                break;
            case IList<int> ints:
                List(ints, Fixed);
                break;
            case IEnumerable<object> items:
                List([.. items], Value);
                break;
            case bool flag:
                Flag(flag);
                break;
            case double real:
                Fixed(real);
                break;
            case uint place:
                Formula(place);
                break;
            default:
                Whole(Convert.ToInt64(value, CultureInfo.InvariantCulture));
                break;
        }
    }

    private void Formula(uint place)
    {
        long root = Node(place);
        Fixed(Format1Layouts.EndOfFormula);
        Whole(root);
    }

    private long Node(uint place)
    {
        if (written.TryGetValue(place, out int number))
            return number;
        var node = plan.Network.Formulas[(int)place];
        long[] arguments = [.. node.Arguments.Select(Node)];
        Fixed((byte)node.Op);
        if (node.Op == Format1Layouts.ConstantOp)
            Fixed(node.Constant);
        if (node.Op == Format1Layouts.VariableOp)
            Whole(node.Variable);
        Whole(arguments);
        return written[place] = written.Count;
    }

    private void Fixed<T>(T value)
        where T : unmanaged => bytes.AddRange(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    private bool Flag(bool value)
    {
        bytes.Add(value ? (byte)1 : (byte)0);
        return value;
    }

    private void Whole(params ReadOnlySpan<long> values)
    {
        foreach (long value in values)
        {
            ulong rest = (ulong)((value << 1) ^ (value >> 63));
            for (; rest >= 0x80; rest >>= 7)
                bytes.Add((byte)(rest | 0x80));
            bytes.Add((byte)rest);
        }
    }

    private void List<T>(IList<T> items, Action<T> write)
    {
        Whole(items.Count);
        foreach (var item in items)
            write(item);
    }
}
