using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Hme.Actors.Connections;

/// <summary>Makes the certificates of a cluster. The authority's key is never written, so nobody can issue more of them.</summary>
internal static class CertificateAuthority
{
    public const string NodeFolder = "node";
    public const string ClientFolder = "client";

    /// <exception cref="IOException">The folder already holds certificates.</exception>
    public static void Create(string folder, TimeSpan life)
    {
        if (Array.Find([NodeFolder, ClientFolder], name => Path.Exists(Path.Combine(folder, name))) is { } existing)
            throw new IOException(
                $"{Path.Combine(folder, existing)} exists. Certificates are never overwritten: choose another folder."
            );

        // An hour back, for clocks that differ.
        var (from, until) = (DateTimeOffset.UtcNow.AddHours(-1), DateTimeOffset.UtcNow + life);
        using var authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var authority = Request(
                $"hme authority {RandomNumberGenerator.GetHexString(8)}",
                authorityKey,
                isAuthority: true
            )
            .CreateSelfSigned(from, until);
        Issue(NodeFolder, [Credentials.ServerUse, Credentials.ClientUse]);
        Issue(ClientFolder, [Credentials.ClientUse]);

        void Issue(string name, OidCollection uses)
        {
            using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
            var request = Request($"hme {name}", key, isAuthority: false);
            request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension(uses, critical: true));
            using var certificate = request.Create(authority, from, until, RandomNumberGenerator.GetBytes(16));
            string target = Directory.CreateDirectory(Path.Combine(folder, name)).FullName;
            File.WriteAllText(Path.Combine(target, Credentials.AuthorityFile), authority.ExportCertificatePem());
            File.WriteAllText(Path.Combine(target, Credentials.CertificateFile), certificate.ExportCertificatePem());
            WriteSecret(Path.Combine(target, Credentials.KeyFile), key.ExportPkcs8PrivateKeyPem());
        }
    }

    private static CertificateRequest Request(string name, ECDsa key, bool isAuthority) =>
        new($"CN={name}", key, HashAlgorithmName.SHA256)
        {
            CertificateExtensions =
            {
                new X509BasicConstraintsExtension(isAuthority, isAuthority, 0, critical: true),
                new X509KeyUsageExtension(
                    isAuthority ? X509KeyUsageFlags.KeyCertSign : X509KeyUsageFlags.DigitalSignature,
                    critical: true
                ),
            },
        };

    private static void WriteSecret(string path, string text)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        using var writer = new StreamWriter(path, options);
        writer.Write(text);
    }
}
