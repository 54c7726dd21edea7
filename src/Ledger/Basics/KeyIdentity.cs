namespace Minter.Ledger;

/// <summary>The key that a secret belongs to, or once did.</summary>
public sealed record KeyIdentity(string KeyId, string Workshop, string SecretHash);
