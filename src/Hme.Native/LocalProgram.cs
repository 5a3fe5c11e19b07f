namespace Hme.Native;

/// <summary>The entry of hme-avx2 and hme-avx512.</summary>
internal static class LocalProgram
{
    private static int Main(string[] args) => Cluster.Program.Main(args);
}
