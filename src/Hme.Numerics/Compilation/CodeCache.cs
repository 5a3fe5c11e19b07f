using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hme.Numerics.Compilation;

/// <summary>The machine code of one tape, without the values of its slots.</summary>
internal sealed record CompiledTape(VectorLoop.Part[] Parts, int ScratchSize, int Operations);

/// <summary>Keeps compiled tapes by their structure, so that tapes which differ only in their slots' values are compiled once.</summary>
internal static class CodeCache
{
    /// <summary>Bounds the memory of keys and code to some tens of megabytes. Past it the cache starts again.</summary>
    private const int MaxKeyWords = 4_000_000;

    private const int PartSize = 700;

    private static readonly Dictionary<Structure, Lazy<CompiledTape>> Entries = [];
    private static long keyWords;

    [ThreadStatic]
    private static int compilations;

    /// <summary>How many tapes this thread has had to compile.</summary>
    public static int CompilationsOnThisThread => compilations;

    public static CompiledTape Get(Tape tape, VectorSet vectors)
    {
        var structure = new Structure(tape, vectors);
        Lazy<CompiledTape>? entry;
        lock (Entries)
        {
            if (!Entries.TryGetValue(structure, out entry))
            {
                if ((keyWords += structure.Length) > MaxKeyWords)
                {
                    Entries.Clear();
                    keyWords = structure.Length;
                }
                Entries[structure] = entry = new(() => Compile(tape, vectors));
            }
        }
        return entry.Value;
    }

    private static CompiledTape Compile(Tape tape, VectorSet vectors)
    {
        compilations++;
        var schedule = new TapeSchedule(tape, PartSize);
        var parts = new VectorLoop.Part[schedule.Parts.Count];
        for (int i = 0; i < parts.Length; i++)
        {
            // A native program has no JIT, and is made only for processors that the first emitter supports.
            parts[i] =
                X64Emitter.Supports(vectors.Lanes) || !RuntimeFeature.IsDynamicCodeSupported
                    ? X64Emitter.Compile(schedule, i, vectors.Lanes)
                    : new PartEmitter(schedule, i, vectors).Compile();
        }
        return new(parts, schedule.Spills * VectorLoop.Strip, schedule.Operations);
    }

    /// <summary>All that the emitter reads from a tape.</summary>
    private sealed class Structure : IEquatable<Structure>
    {
        private readonly List<int> words;
        private readonly int hash;

        public Structure(Tape tape, VectorSet vectors)
        {
            words = [vectors.Lanes];
            foreach (var node in tape.Nodes)
            {
                long value = node.IsSlot ? 0 : BitConverter.DoubleToInt64Bits(node.Value);
                words.Add((int)node.Op | ((int)node.Access << 8) | (node.Args.Length << 16) | (node.Buffer << 20));
                words.Add(node.Offset);
                words.Add((int)value);
                words.Add((int)(value >> 32));
                foreach (var arg in node.Args)
                    words.Add(arg.Id);
            }
            var code = new HashCode();
            code.AddBytes(MemoryMarshal.AsBytes(Words));
            hash = code.ToHashCode();
        }

        public int Length => words.Count;

        private ReadOnlySpan<int> Words => CollectionsMarshal.AsSpan(words);

        public bool Equals(Structure? other) => other is not null && Words.SequenceEqual(other.Words);

        public override bool Equals(object? obj) => Equals(obj as Structure);

        public override int GetHashCode() => hash;
    }
}
