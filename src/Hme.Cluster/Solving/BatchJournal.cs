using System.Buffers.Binary;
using Google.Protobuf;
using Hme.Actors.Storage;
using Hme.Cluster.Results;
using Proto = Hme.Actors.Contracts.Generated;

namespace Hme.Cluster.Solving;

/// <summary>
/// The file in --out that holds an unfinished batch: its definition, then each answer as it arrives. Every record has a
/// length, a format version and a checksum, so one that a crash cut short is dropped. One process uses it at a time.
/// </summary>
internal sealed class BatchJournal : IDisposable
{
    private const string Name = ".hme-batch";

    private readonly FileStream file;
    private readonly string? madeFolder;
    private readonly Dictionary<int, long> places = [];

    public BatchJournal(string folder)
    {
        madeFolder = Directory.Exists(folder) ? null : Directory.CreateDirectory(folder).FullName;
        try
        {
            file = new(Path.Combine(folder, Name), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException failure)
        {
            throw new UsageException($"Another run is using the folder '{folder}'.", failure);
        }
        if (Read<Proto.JournalHead>() is not { } head)
            return;
        Definition = head.Question.ToByteArray();
        Inputs = new(head.Directory, [.. head.Arguments]);
        long end = file.Position;
        for (; Read<Proto.JournalItem>() is { } item; end = file.Position)
            places[item.Index] = end;
        file.SetLength(end);
    }

    /// <summary>Null if the folder held no batch that can be read.</summary>
    public byte[]? Definition { get; private set; }

    public RunInputs? Inputs { get; private set; }

    public int Finished => places.Count;

    public static bool IsIn(string folder) => File.Exists(Path.Combine(folder, Name));

    public bool Holds(int index) => places.ContainsKey(index);

    /// <summary>Begins a new batch, in place of any earlier one.</summary>
    public void Begin(byte[] definition, RunInputs inputs)
    {
        (Definition, Inputs) = (definition, inputs);
        places.Clear();
        file.SetLength(0);
        Append(
            new Proto.JournalHead
            {
                Question = ByteString.CopyFrom(definition),
                Directory = inputs.Directory,
                Arguments = { inputs.Arguments },
            }
        );
    }

    public void Add(int index, byte[] answer) =>
        places[index] = Append(
            new Proto.JournalItem { Index = index, Answer = UnsafeByteOperations.UnsafeWrap(answer) }
        );

    public byte[] Answer(int index)
    {
        file.Position = places[index];
        return Read<Proto.JournalItem>()!.Answer.ToByteArray();
    }

    public void Delete()
    {
        file.Dispose();
        File.Delete(file.Name);
        if (madeFolder is not null && Directory.GetFileSystemEntries(madeFolder).Length == 0)
            Directory.Delete(madeFolder);
    }

    public void Dispose() => file.Dispose();

    private long Append(IMessage record)
    {
        byte[] bytes = StoredEnvelope.Pack(record);
        Span<byte> length = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(length, bytes.Length);
        long place = file.Seek(0, SeekOrigin.End);
        file.Write(length);
        file.Write(bytes);
        file.Flush();
        return place;
    }

    private T? Read<T>()
        where T : class, IMessage<T>, new()
    {
        Span<byte> prefix = stackalloc byte[sizeof(int)];
        if (file.ReadAtLeast(prefix, prefix.Length, throwOnEndOfStream: false) < prefix.Length)
            return null;
        int length = BinaryPrimitives.ReadInt32LittleEndian(prefix);
        if (length < 0 || length > file.Length - file.Position)
            return null;
        var bytes = new byte[length];
        file.ReadExactly(bytes);
        return StoredEnvelope.IsIntact(bytes) ? StoredEnvelope.Unpack<T>(bytes) : null;
    }
}
