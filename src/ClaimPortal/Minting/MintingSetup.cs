using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Minting.Providers;
using Minter.ClaimPortal.Minting.Steps;
using Minter.ClaimPortal.Minting.Worker;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting;

internal static class MintingSetup
{
    public static IServiceCollection AddMinting(this IServiceCollection services) =>
        services
            .AddSingleton<Standings>()
            .AddSingleton<MintSchedule>()
            .AddSingleton<MintReports>()
            .AddSingleton<CreationBook>()
            .AddSingleton<StrayBook>()
            .AddSingleton<ChangeBook>()
            .AddSingleton<BindingBook>()
            .AddSingleton<SyncBook>()
            .AddSingleton<HandoverBook>()
            .AddSingleton(new MintOptions())
            .AddSingleton<MintProviders>()
            .AddSingleton<MintVault>()
            // In this order: a stray goes before its key is tried again, and a guardrail is there before the first key.
            .AddSingleton<IMintStep, StrayStep>()
            .AddSingleton<IMintStep, GuardrailStep>()
            .AddSingleton<IMintStep, CreationStep>()
            .AddSingleton<IMintStep, BindingStep>()
            .AddSingleton<IMintStep, ChangeStep>()
            .AddSingleton<IMintStep, UsageStep>()
            .AddSingleton<MintRunner>()
            .AddSingleton<MintWaits>()
            .AddSingleton<MintWorker>()
            .AddHostedService(provider => provider.GetRequiredService<MintWorker>());
}
