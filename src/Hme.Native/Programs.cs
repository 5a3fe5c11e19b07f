namespace Hme.Native;

/// <summary>The choice among the published programs. Actors need the .NET runtime.</summary>
internal static class Programs
{
    private static readonly string[] Avx2Flags = ["avx", "avx2", "bmi1", "bmi2", "f16c", "fma", "abm", "movbe"];

    /// <summary>The runtime avoids 512-bit vectors on the processors before VBMI, which they slow down, and both must round alike.</summary>
    private static readonly string[] Avx512Flags =
    [
        "avx512f",
        "avx512bw",
        "avx512cd",
        "avx512dq",
        "avx512vl",
        "avx512vbmi",
    ];

    /// <summary>The programs that can run a command line on a processor with these flags of /proc/cpuinfo, the fastest first.</summary>
    public static string[] For(string[] args, string[] flags)
    {
        bool Has(string[] needed) => Array.TrueForAll(needed, flag => Array.IndexOf(flags, flag) >= 0);
        if (!IsLocal(args) || !Has(Avx2Flags))
            return ["hme-runtime"];
        return Has(Avx512Flags) ? ["hme-avx512", "hme-avx2", "hme-runtime"] : ["hme-avx2", "hme-runtime"];
    }

    private static bool IsLocal(string[] args) =>
        args is ["solve" or "passage" or "sweep" or "fit" or "check" or "simulate", ..]
        && !Array.Exists(args, AsksForActors);

    private static bool AsksForActors(string word) =>
        word.StartsWith("--actors", StringComparison.Ordinal) || word.StartsWith("--cluster", StringComparison.Ordinal);
}
