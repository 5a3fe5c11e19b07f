using System.Globalization;
using System.Text;

namespace Hme.Cluster.Results;

/// <summary>Files written aside and then moved into a folder together. Until <see cref="Commit"/> succeeds, the folder's own files stay as they were.</summary>
internal sealed class StagedFolder : IDisposable
{
    private const string Replaced = ".old";

    private readonly string folder;
    private readonly string stage;

    /// <summary>The folders that had to be made, innermost first.</summary>
    private readonly List<string> made = [];
    private readonly List<string> written = [];

    public StagedFolder(string folder)
    {
        this.folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));

        // Inside the folder, so that the moves stay on one file system.
        stage = Path.Combine(
            this.folder,
            ".hme-" + Random.Shared.NextInt64().ToString("x", CultureInfo.InvariantCulture)
        );
        for (string? path = stage; path is not null && !Directory.Exists(path); path = Path.GetDirectoryName(path))
            made.Add(File.Exists(path) ? throw new IOException($"{path} is a file, not a folder.") : path);
        Directory.CreateDirectory(stage);
    }

    /// <summary>Refuses a folder that cannot be made or written to, and leaves nothing behind.</summary>
    public static void CheckWritable(string folder)
    {
        try
        {
            new StagedFolder(folder).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new UsageException($"Cannot write to the folder '{folder}': {failure.Message}", failure);
        }
    }

    public Stream Create(string name)
    {
        written.Add(name);
        return new FileStream(
            Path.Combine(stage, name),
            FileMode.CreateNew,
            FileAccess.Write,
            FileShare.ReadWrite,
            bufferSize: 0
        );
    }

    public void Write(string name, string text)
    {
        using var stream = Create(name);
        stream.Write(Encoding.UTF8.GetBytes(text));
    }

    /// <summary>Moves the new files in, in the order of <paramref name="names"/>, and removes the files of that list that were not written again.</summary>
    public void Commit(string[] names)
    {
        int done = 0;
        try
        {
            for (; done < names.Length; done++)
                Swap(names[done]);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            string blocked = Path.Combine(folder, names[done]);
            while (--done >= 0)
                Restore(names[done]);
            throw new IOException(
                $"Cannot replace {blocked}, so the earlier results were kept. Is it open in another program? {failure.Message}",
                failure
            );
        }
        made.RemoveRange(1, made.Count - 1);
    }

    public void Dispose()
    {
        foreach (string file in Directory.GetFiles(stage))
            File.Delete(file);
        try
        {
            foreach (string path in made)
                Directory.Delete(path);
        }
        catch (IOException)
        {
            // A folder that has gained files stays.
        }
    }

    private void Swap(string name)
    {
        string target = Path.Combine(folder, name),
            staged = Path.Combine(stage, name);
        if (written.Contains(name) && File.Exists(target))
            File.Replace(staged, target, staged + Replaced);
        else if (written.Contains(name))
            File.Move(staged, target);
        else if (File.Exists(target))
            File.Move(target, staged + Replaced);
    }

    private void Restore(string name)
    {
        string target = Path.Combine(folder, name),
            earlier = Path.Combine(stage, name + Replaced);
        if (File.Exists(earlier))
            File.Move(earlier, target, overwrite: true);
        else if (written.Contains(name))
            File.Delete(target);
    }
}
