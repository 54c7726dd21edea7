using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.Mail;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.States;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.AdminKeys;
using Minter.Ledger.Reports;
using Minter.Ledger.Rosters;

namespace Minter.ClaimPortal.Operations;

internal static class OperationsSetup
{
    public static IServiceCollection AddOperations(this IServiceCollection services, MailServer? mail) =>
        (mail is null ? services : services.AddSingleton(mail))
            .AddSingleton<KeyDirectory>()
            .AddSingleton<UsageReports>()
            .AddSingleton<RequestLog>()
            .AddSingleton<AdminKeyBook>()
            .AddSingleton<CreationLimit>()
            .AddSingleton<KeyOperations>()
            .AddSingleton<TopUpOperations>()
            .AddSingleton<EstimateOperations>()
            .AddSingleton<AskOperations>()
            .AddSingleton<EmailCorrection>()
            .AddSingleton<GroupOperations>()
            .AddSingleton<RosterBook>()
            .AddSingleton<RosterOperations>()
            .AddSingleton<RosterComparison>()
            .AddSingleton<EmailSignIn>()
            .AddSingleton<CodeRequests>()
            .AddSingleton<CodeMails>()
            .AddSingleton<MailReports>()
            .AddSingleton<MailQueue>()
            .AddSingleton<RefusedAddresses>()
            .AddHostedService<MailSender>()
            .AddSingleton<RoomCodeClaims>()
            .AddSingleton<ProviderHealth>()
            .AddSingleton<CapEnd>()
            .AddSingleton<KeyHandover>()
            .AddSingleton<KeyReports>()
            .AddSingleton<RoomReadings>()
            .AddSingleton<RoomStates>()
            .AddSingleton<ClaimOperations>()
            .AddSingleton<HolderOperations>()
            .AddSingleton<DeviceLinks>()
            .AddSingleton<Erasure>()
            .AddSingleton<WorkshopOperations>()
            .AddSingleton<RoomCodeOperations>()
            .AddSingleton<GuessLimit>()
            .AddSingleton<ClaimStandings>();
}
