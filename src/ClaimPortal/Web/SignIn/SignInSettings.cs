using Minter.ClaimPortal.Operations.Mail;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Web.SignIn;

/// <param name="PickerPrompt">The <c>prompt</c> that lets a person choose another account.</param>
/// <param name="LoginPrompt">The one that asks for their credentials again, where there is one.</param>
public sealed record SignInProvider(string Scheme, string Title, string PickerPrompt, string? LoginPrompt);

/// <summary>The ways to sign in, from the environment. One that is half set up is left out and named in <see cref="Problems"/>.</summary>
internal sealed class SignInSettings
{
    public const string Oidc = "oidc";
    public const string GitHub = "github";

    private const string SelectAccount = "select_account";
    private const string Login = "login";

    private readonly PortalOptions _options;
    private readonly List<SignInProvider> _providers = [];
    private readonly List<string> _problems = [];
    private readonly string[] _admins;

    public SignInSettings(PortalOptions options, bool canSendMail)
    {
        _options = options;
        _admins = ReadList("MINTER_ADMINS");
        var wantsOidc = ReadOidc();
        var wantsGitHub = ReadGitHub();
        TrustsOidcEmails = ReadFlag("MINTER_OIDC_TRUST_EMAILS");
        if (_admins.Length > 0 && !wantsOidc && !wantsGitHub)
        {
            _problems.Add("MINTER_ADMINS has no effect until OIDC or GitHub sign-in is set up.");
        }

        var chosen = ReadList("MINTER_SIGN_IN");
        OffersEmail = chosen.Contains(Attendee.ByMail) && canSendMail;
        _problems.AddRange(
            chosen.Contains(Attendee.ByMail) && !OffersEmail ? [$"Sign-in by email is off: {MailServer.Needs}."] : []
        );
        _problems.AddRange(
            chosen
                .Where(name => name is not (Attendee.RoomCode or Attendee.ByMail) && !Has(name))
                .Select(name =>
                    $"MINTER_SIGN_IN names \"{name}\", which is not set up. It takes oidc, github, email and room-code."
                )
        );
        AttendeeProviders = [.. _providers.Where(provider => chosen.Length == 0 || chosen.Contains(provider.Scheme))];

        // A mistake in a provider's settings must not open claims to unverified emails.
        OffersRoomCode = chosen.Length == 0 ? !wantsOidc && !wantsGitHub : chosen.Contains(Attendee.RoomCode);
    }

    public IReadOnlyList<SignInProvider> AttendeeProviders { get; }

    public IReadOnlyList<SignInProvider> AdminProviders => _admins.Length > 0 ? _providers : [];

    public bool OffersRoomCode { get; }

    public bool OffersEmail { get; }

    /// <summary>Whether every email from the OIDC issuer counts as verified.</summary>
    public bool TrustsOidcEmails { get; }

    public IReadOnlyList<string> Problems => _problems;

    /// <summary>Changes with the list of admins.</summary>
    public string AdminsStamp => KeySecret.Hash(string.Join(' ', _admins));

    public bool Has(string scheme) => _providers.Exists(provider => provider.Scheme == scheme);

    /// <summary>Only ASCII case is ignored: at some providers a <c>+tag</c> or a look-alike letter is another person's account.</summary>
    public bool IsAdmin(EmailAddress email) =>
        _admins.Contains(
            string.Concat(email.Text.Select(letter => char.IsAscii(letter) ? char.ToLowerInvariant(letter) : letter))
        );

    public string? Read(string name) => _options.Variable(name);

    private string[] ReadList(string name) =>
        [
            .. (Read(name) ?? "")
                .ToLowerInvariant()
                .Split([',', ';', ' ', '\n', '\r', '\t'], StringSplitOptions.RemoveEmptyEntries)
                .Order(StringComparer.Ordinal),
        ];

    private bool ReadFlag(string name)
    {
        if (!bool.TryParse(Read(name) ?? "false", out var isSet))
        {
            _problems.Add($"{name} is off: it takes true or false.");
        }

        return isSet;
    }

    private bool ReadOidc()
    {
        var issuer = Read("MINTER_OIDC_ISSUER");
        var id = Read("MINTER_OIDC_CLIENT_ID");
        if (
            id is not null
            && Uri.TryCreate(issuer, UriKind.Absolute, out var url)
            && (url.Scheme == "https" || (url.Scheme == "http" && url.IsLoopback))
        )
        {
            // A provider without an account picker may reject the request for one, and its login form does the same job.
            var (picker, login) = url.Host switch
            {
                "accounts.google.com" => (SelectAccount, null),
                "login.microsoftonline.com" => (SelectAccount, Login),
                _ => (Login, (string?)Login),
            };
            _providers.Add(new(Oidc, Read("MINTER_OIDC_NAME") ?? url.Host, picker, login));
        }
        else if ((issuer ?? id) is not null)
        {
            _problems.Add(
                "OIDC sign-in is off: it needs MINTER_OIDC_CLIENT_ID, and an https URL in MINTER_OIDC_ISSUER."
            );
        }

        return (issuer ?? id) is not null;
    }

    private bool ReadGitHub()
    {
        var id = Read("MINTER_GITHUB_CLIENT_ID");
        var secret = Read("MINTER_GITHUB_CLIENT_SECRET");
        if (id is not null && secret is not null)
        {
            _providers.Add(new(GitHub, "GitHub", SelectAccount, LoginPrompt: null));
        }
        else if ((id ?? secret) is not null)
        {
            _problems.Add(
                "GitHub sign-in is off: it needs both MINTER_GITHUB_CLIENT_ID and MINTER_GITHUB_CLIENT_SECRET."
            );
        }

        return (id ?? secret) is not null;
    }
}
