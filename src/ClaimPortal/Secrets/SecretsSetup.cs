using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.XmlEncryption;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Minter.ClaimPortal.Secrets;

internal static class SecretsSetup
{
    /// <summary>Call it after all else that adds Data Protection.</summary>
    public static IServiceCollection AddSecrets(this IServiceCollection services)
    {
        var repository = new KeyRing.Repository();
        services
            .AddDataProtection()
            .SetApplicationName("minter")
            .DisableAutomaticKeyGeneration()
            .AddKeyManagementOptions(keys =>
            {
                // KeyRing encrypts the whole element.
                keys.XmlRepository = repository;
                keys.XmlEncryptor = new NullXmlEncryptor();
            });

        // Data Protection would read its keys at start. The first page does so instead.
        services.Remove(
            services.Single(service =>
                service.ServiceType == typeof(IHostedService)
                && service.ImplementationType?.Assembly == typeof(DataProtectionOptions).Assembly
            )
        );
        return services.AddSingleton(repository).AddSingleton<KeyRing>().AddSingleton<KeyVault>();
    }
}
