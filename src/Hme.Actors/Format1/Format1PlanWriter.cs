using System.Runtime.InteropServices;
using System.Text;

namespace Hme.Actors.Format1;

/// <summary>
/// Format 1 stored no plan with a checkpoint, only a hash of the plan's bytes. This makes those bytes again, in the order
/// of <see cref="Format1Reader"/>, and is as frozen. They are hashed and never stored.
/// </summary>
internal sealed class Format1PlanWriter(Proto.Plan plan)
{
    private readonly List<byte> bytes = [];
    private readonly Dictionary<uint, int> written = [];

    public byte[] Write()
    {
        Fixed(Format1Reader.Version);
        Fixed(Format1Reader.PlanLayout);
        Network(plan.Network);
        List(plan.Times, Fixed);
        List(plan.Slow, Text);
        Fixed(plan.Accuracy);
        if (Flag(plan.Clock is not null))
        {
            Whole(plan.Clock!.Species);
            List(plan.Clock.ResetBy, Fixed);
        }
        Whole((int)plan.Closure, (int)plan.FastModel);
        List(plan.Joint, Text);
        Whole(plan.MaxStates, plan.MaxTableStates);
        Fixed(plan.MaxWork);
        Whole(plan.Order);
        if (Flag(plan.Paper is not null))
        {
            Fixed(plan.Paper!.Step);
            Fixed(plan.Paper.Threshold);
            Whole(plan.Paper.Limit);
            Flag(plan.Paper.PrintedStart);
        }
        List(plan.Reported, Text);
        List(plan.Start.TableSpecies, Text);
        List(plan.Start.States, row => List(row.Values, Fixed));
        List(plan.Start.Probabilities, Fixed);
        List(plan.Start.PoissonSpecies, Text);
        List(plan.Start.PoissonMeans, Fixed);
        Whole(plan.StatesPerBlock);
        List(plan.Widths, Fixed);
        return [.. bytes];
    }

    private void Network(Proto.Network network)
    {
        Text(network.Name);
        List(network.Species, species =>
        {
            Text(species.Name);
            Whole(species.Initial);
            Flag(species.IsBoundary);
        });
        List(network.Reactions, reaction =>
        {
            Text(reaction.Name);
            List(reaction.Reactants, term => Whole(term.Species, term.Count));
            List(reaction.Change, term => Whole(term.Species, term.Count));
            Formula(reaction.Law);
        });
        List(network.Parameters, parameter =>
        {
            Text(parameter.Name);
            Fixed(parameter.Initial);
        });
        List(network.Derived, derived =>
        {
            Text(derived.Name);
            Formula(derived.Amount);
        });
        List(network.Events, Event);
        List(network.Notices, Text);
    }

    private void Event(Proto.Event e)
    {
        Text(e.Name);
        Formula(e.Trigger);
        List(e.Assignments, assignment =>
        {
            Whole(assignment.Variable);
            Formula(assignment.Value);
        });
        Flag(e.InitialValue);
        Flag(e.Persistent);
        Flag(e.UsesTriggerValues);
        if (Flag(e.HasPriority))
            Formula(e.Priority);
    }

    private void Formula(uint place)
    {
        long root = Node(place);
        Fixed(Format1Reader.EndOfFormula);
        Whole(root);
    }

    private long Node(uint place)
    {
        if (written.TryGetValue(place, out int number))
            return number;
        var node = plan.Network.Formulas[(int)place];
        long[] arguments = [.. node.Arguments.Select(Node)];
        Fixed((byte)node.Op);
        if (node.Op == Format1Reader.ConstantOp)
            Fixed(node.Constant);
        if (node.Op == Format1Reader.VariableOp)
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

    private void Text(string text) => List(Encoding.UTF8.GetBytes(text), bytes.Add);

    private void List<T>(IList<T> items, Action<T> write)
    {
        Whole(items.Count);
        foreach (var item in items)
            write(item);
    }
}
