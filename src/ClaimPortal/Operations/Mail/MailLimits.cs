using Minter.Ledger.Networking;

namespace Minter.ClaimPortal.Operations.Mail;

/// <summary>What a known mail service takes from one sender, by its own documentation.</summary>
/// <param name="Service">With the plan that the limits are of.</param>
/// <param name="MayBeFaster">Whether most accounts have a higher rate, so that it is worth trying.</param>
internal sealed record MailLimits(string Service, int? PerMinute, int PerDay, bool MayBeFaster = false)
{
    public static MailLimits? Of(StoreUrl url) =>
        url.Hosts[0].Name.ToLowerInvariant().TrimEnd('.').Split('.') switch
        {
            ["email-smtp" or "email-smtp-fips", _, "amazonaws", "com"] => new(
                "Amazon SES in its sandbox",
                60,
                200,
                MayBeFaster: true
            ),
            ["smtp", "gmail" or "googlemail", "com"] => IsWorkspaceUser(url.User)
                ? new("Google Workspace", null, 2000)
                : new("Gmail", null, 500),
            ["smtp" or "smtp-legacy", "office365", "com"] => new("Microsoft 365", 30, 10_000),
            ["smtp", "resend", "com"] => new("Resend on its free plan", 300, 100),
            _ => null,
        };

    private static bool IsWorkspaceUser(string? user) =>
        user?.ToLowerInvariant().Split('@') is [_, not ("gmail.com" or "googlemail.com")];
}
