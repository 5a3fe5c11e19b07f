using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Hme.Actors.Connections;

/// <summary>
/// One side of mutual TLS. The cluster's own authority is the only one trusted, so host names are not checked. A node's
/// certificate may serve and a client's may not, which is what keeps a client from joining.
/// </summary>
internal sealed class Credentials(X509Certificate2 certificate, X509Certificate2 authority)
{
    public const string AuthorityFile = "ca.crt";
    public const string CertificateFile = "tls.crt";
    public const string KeyFile = "tls.key";

    public static Oid ServerUse => new("1.3.6.1.5.5.7.3.1");

    public static Oid ClientUse => new("1.3.6.1.5.5.7.3.2");

    public X509Certificate2 Certificate => certificate;

    /// <exception cref="FormatException">The folder does not hold a usable certificate.</exception>
    public static Credentials Load(string folder)
    {
        try
        {
            // Windows will not use a key for TLS that was only ever in memory, hence the detour.
            using var pem = X509Certificate2.CreateFromPemFile(
                Path.Combine(folder, CertificateFile),
                Path.Combine(folder, KeyFile)
            );
            var certificate = X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null);
            return certificate.NotAfter > DateTime.Now
                ? new(certificate, X509CertificateLoader.LoadCertificateFromFile(Path.Combine(folder, AuthorityFile)))
                : throw new FormatException(
                    $"The certificate in '{folder}' expired on {certificate.NotAfter:yyyy-MM-dd}."
                );
        }
        catch (Exception failure)
            when (failure is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new FormatException(
                $"'{folder}' must hold {AuthorityFile}, {CertificateFile} and {KeyFile}, as 'hme cluster certificates' writes them: {failure.Message}",
                failure
            );
        }
    }

    public bool IsNode(X509Certificate? other) => IsIssuedFor(other, ServerUse);

    public SslClientAuthenticationOptions AsClient() =>
        new()
        {
            TargetHost = "hme",
            LocalCertificateSelectionCallback = (_, _, _, _, _) => certificate,
            CertificateChainPolicy = Policy(ServerUse),
            RemoteCertificateValidationCallback = (_, other, _, _) => IsNode(other),
        };

    public SslServerAuthenticationOptions AsServer() =>
        new()
        {
            ServerCertificate = certificate,
            ClientCertificateRequired = true,
            CertificateChainPolicy = Policy(ClientUse),
            RemoteCertificateValidationCallback = (_, other, _, _) => IsIssuedFor(other, ClientUse),
        };

    private bool IsIssuedFor(X509Certificate? other, Oid use)
    {
        using var chain = new X509Chain { ChainPolicy = Policy(use) };
        return other is X509Certificate2 leaf && chain.Build(leaf);
    }

    private X509ChainPolicy Policy(Oid use) =>
        new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { authority },
            ApplicationPolicy = { use },
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
}
