using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Minter.Tests.Support;

public static class TestCertificate
{
    /// <summary>For 127.0.0.1, with its key, in PEM.</summary>
    public static string SelfSigned(int daysLeft = 1)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (request, names) = (
            new CertificateRequest("CN=provider", key, HashAlgorithmName.SHA256),
            new SubjectAlternativeNameBuilder()
        );
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        var end = TimeProvider.System.GetUtcNow().AddDays(daysLeft);
        using var certificate = request.CreateSelfSigned(end.AddDays(-90), end);
        return $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n";
    }
}
