using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Minter.Ledger.Networking;

/// <summary>Checks a server's certificate against the system's authorities and some private ones, and says what is wrong with it.</summary>
public sealed class Authorities
{
    private const string ServerUse = "1.3.6.1.5.5.7.3.1";

    private readonly X509Certificate2Collection _private;

    private Authorities(X509Certificate2Collection certificates) => _private = certificates;

    public static Authorities OfSystem { get; } = new([]);

    /// <summary>Null where the file cannot be read, or holds no certificate in PEM or DER.</summary>
    public static Authorities? Load(string path)
    {
        try
        {
            X509Certificate2Collection certificates = [];
            certificates.ImportFromPemFile(path);
            return new(certificates.Count > 0 ? certificates : [X509CertificateLoader.LoadCertificateFromFile(path)]);
        }
        catch (Exception failure)
            when (failure is IOException or UnauthorizedAccessException or ArgumentException or CryptographicException)
        {
            return null;
        }
    }

    /// <exception cref="CertificateException">In the place of false, so that the cause reaches whoever made the call.</exception>
    public bool Validate(object sender, X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors) =>
        FaultOf(certificate, chain, errors) is { } fault ? throw new CertificateException(fault) : true;

    /// <summary>Null for a good certificate.</summary>
    internal string? FaultOf(X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors) =>
        errors == SslPolicyErrors.None ? null
        : certificate is not X509Certificate2 shown || chain is null ? "it shows no certificate"
        : errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch) ? "its certificate is for another name"
        : chain.ChainStatus.Any(status => status.Status.HasFlag(X509ChainStatusFlags.NotTimeValid))
            ? "its certificate has expired, or this machine's clock is wrong"
        : IsPrivatelySigned(shown, chain) ? null
        : "its certificate is from an authority that is not trusted here (name a private one in MINTER_CA_FILE)";

    private bool IsPrivatelySigned(X509Certificate2 certificate, X509Chain sent)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.ApplicationPolicy.Add(new(ServerUse));
        chain.ChainPolicy.CustomTrustStore.AddRange(_private);
        chain.ChainPolicy.ExtraStore.AddRange(sent.ChainPolicy.ExtraStore);
        return _private.Count > 0 && chain.Build(certificate);
    }
}

internal sealed class CertificateException(string fault) : AuthenticationException(fault);
