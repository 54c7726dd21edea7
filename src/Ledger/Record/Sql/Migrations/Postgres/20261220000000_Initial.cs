using Microsoft.EntityFrameworkCore.Migrations;
using Npgsql.EntityFrameworkCore.PostgreSQL.Metadata;

#nullable disable

namespace Minter.Ledger.Sql.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class Initial : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.CreateTable(
                name: "admin_keys",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    name = table.Column<string>(type: "text", nullable: false),
                    secret_hash = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    display = table.Column<string>(type: "text", nullable: false),
                    scopes = table.Column<int>(type: "integer", nullable: false),
                    workshop = table.Column<string>(type: "text", nullable: true),
                    expires_at = table.Column<long>(type: "bigint", nullable: true),
                    created_at = table.Column<long>(type: "bigint", nullable: false),
                    last_used_at = table.Column<long>(type: "bigint", nullable: true),
                    revoked_at = table.Column<long>(type: "bigint", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_admin_keys", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "attendee_browsers",
                columns: table => new
                {
                    browser_hash = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    key_id = table.Column<string>(type: "text", nullable: false, collation: "C")
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_attendee_browsers", x => new { x.browser_hash, x.workshop });
                });

            migrationBuilder.CreateTable(
                name: "attendees",
                columns: table => new
                {
                    key_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    identity = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    provider = table.Column<string>(type: "text", nullable: false),
                    subject = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    email = table.Column<string>(type: "text", nullable: true),
                    name = table.Column<string>(type: "text", nullable: true),
                    search_text = table.Column<string>(type: "text", nullable: true),
                    first_seen_at = table.Column<long>(type: "bigint", nullable: false),
                    last_seen_at = table.Column<long>(type: "bigint", nullable: false),
                    opted_in_at = table.Column<long>(type: "bigint", nullable: true),
                    sealed_secret = table.Column<string>(type: "text", nullable: true),
                    key_ring_id = table.Column<string>(type: "text", nullable: true),
                    link_hash = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    link_expires_at = table.Column<long>(type: "bigint", nullable: true),
                    link_is_recovery = table.Column<bool>(type: "boolean", nullable: false),
                    erased_at = table.Column<long>(type: "bigint", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_attendees", x => x.key_id);
                });

            migrationBuilder.CreateTable(
                name: "audit_log",
                columns: table => new
                {
                    id = table.Column<long>(type: "bigint", nullable: false)
                        .Annotation("Npgsql:ValueGenerationStrategy", NpgsqlValueGenerationStrategy.IdentityByDefaultColumn),
                    at = table.Column<long>(type: "bigint", nullable: false),
                    workshop = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    actor = table.Column<string>(type: "text", nullable: false),
                    action = table.Column<string>(type: "text", nullable: false),
                    key_id = table.Column<string>(type: "text", nullable: true),
                    detail = table.Column<string>(type: "text", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_audit_log", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "balances",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    key_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    window_id = table.Column<long>(type: "bigint", nullable: false),
                    window_spent_nanos = table.Column<long>(type: "bigint", nullable: false),
                    last_held_at = table.Column<long>(type: "bigint", nullable: false),
                    requests = table.Column<long>(type: "bigint", nullable: false),
                    input_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cache_read_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cache_write_tokens = table.Column<long>(type: "bigint", nullable: false),
                    output_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cost_nanos = table.Column<long>(type: "bigint", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_balances", x => new { x.workshop, x.key_id });
                });

            migrationBuilder.CreateTable(
                name: "creation_receipts",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    request_hash = table.Column<string>(type: "text", nullable: false),
                    key_id = table.Column<string>(type: "text", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_creation_receipts", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "installation",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C")
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_installation", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "key_rings",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    @sealed = table.Column<byte[]>(name: "sealed", type: "bytea", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_key_rings", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "keys",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    name = table.Column<string>(type: "text", nullable: false),
                    prefix = table.Column<string>(type: "text", nullable: false),
                    secret_hash = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    previous_secret_hash = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    display = table.Column<string>(type: "text", nullable: false),
                    follows_budget = table.Column<bool>(type: "boolean", nullable: false),
                    limit_nanos = table.Column<long>(type: "bigint", nullable: true),
                    reset = table.Column<int>(type: "integer", nullable: true),
                    window_floor = table.Column<long>(type: "bigint", nullable: false),
                    expires_at = table.Column<long>(type: "bigint", nullable: true),
                    allowed_models = table.Column<string[]>(type: "text[]", nullable: true),
                    rpm = table.Column<long>(type: "bigint", nullable: true),
                    tpm = table.Column<long>(type: "bigint", nullable: true),
                    rpd = table.Column<long>(type: "bigint", nullable: true),
                    concurrent = table.Column<long>(type: "bigint", nullable: true),
                    disabled = table.Column<bool>(type: "boolean", nullable: false),
                    revoked_at = table.Column<long>(type: "bigint", nullable: true),
                    created_at = table.Column<long>(type: "bigint", nullable: false),
                    version = table.Column<long>(type: "bigint", nullable: false),
                    unpublished = table.Column<bool>(type: "boolean", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_keys", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "mint_intents",
                columns: table => new
                {
                    label = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    key_id = table.Column<string>(type: "text", nullable: false),
                    started_at = table.Column<long>(type: "bigint", nullable: false),
                    stage = table.Column<int>(type: "integer", nullable: false),
                    checked_at = table.Column<long>(type: "bigint", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_mint_intents", x => x.label);
                });

            migrationBuilder.CreateTable(
                name: "mint_states",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    lease_holder = table.Column<string>(type: "text", nullable: true),
                    lease_ends_at = table.Column<long>(type: "bigint", nullable: false),
                    guardrail_id = table.Column<string>(type: "text", nullable: true),
                    guardrail_models = table.Column<string>(type: "text", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_mint_states", x => x.workshop);
                });

            migrationBuilder.CreateTable(
                name: "mint_steps",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    step = table.Column<int>(type: "integer", nullable: false),
                    done_at = table.Column<long>(type: "bigint", nullable: true),
                    asked = table.Column<long>(type: "bigint", nullable: false),
                    answered = table.Column<long>(type: "bigint", nullable: false),
                    failures = table.Column<int>(type: "integer", nullable: false),
                    retry_at = table.Column<long>(type: "bigint", nullable: true),
                    is_rate_limited = table.Column<bool>(type: "boolean", nullable: false),
                    problem = table.Column<string>(type: "text", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_mint_steps", x => new { x.workshop, x.step });
                });

            migrationBuilder.CreateTable(
                name: "minted_keys",
                columns: table => new
                {
                    key_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    provider = table.Column<string>(type: "text", nullable: false),
                    stage = table.Column<int>(type: "integer", nullable: false),
                    binding = table.Column<int>(type: "integer", nullable: false),
                    approved_nanos = table.Column<long>(type: "bigint", nullable: false),
                    committed_nanos = table.Column<long>(type: "bigint", nullable: false),
                    ends_at = table.Column<long>(type: "bigint", nullable: true),
                    provider_id = table.Column<string>(type: "text", nullable: true),
                    label = table.Column<string>(type: "text", nullable: true),
                    minted_at = table.Column<long>(type: "bigint", nullable: true),
                    sealed_secret = table.Column<string>(type: "text", nullable: true),
                    forget_secret_at = table.Column<long>(type: "bigint", nullable: true),
                    sent_version = table.Column<long>(type: "bigint", nullable: false),
                    sent_context = table.Column<string>(type: "text", nullable: true),
                    sent_terms = table.Column<string>(type: "text", nullable: true),
                    rejections = table.Column<int>(type: "integer", nullable: false),
                    retry_at = table.Column<long>(type: "bigint", nullable: true),
                    problem = table.Column<string>(type: "text", nullable: true),
                    spent_nanos = table.Column<long>(type: "bigint", nullable: false),
                    total_nanos = table.Column<long>(type: "bigint", nullable: false),
                    earlier_nanos = table.Column<long>(type: "bigint", nullable: false),
                    synced_at = table.Column<long>(type: "bigint", nullable: true),
                    is_missing = table.Column<bool>(type: "boolean", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_minted_keys", x => x.key_id);
                });

            migrationBuilder.CreateTable(
                name: "refusal_counts",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    code = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    count = table.Column<long>(type: "bigint", nullable: false),
                    last_at = table.Column<long>(type: "bigint", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_refusal_counts", x => new { x.workshop, x.code });
                });

            migrationBuilder.CreateTable(
                name: "refusals",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    key_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    workshop = table.Column<string>(type: "text", nullable: false),
                    at = table.Column<long>(type: "bigint", nullable: false),
                    code = table.Column<string>(type: "text", nullable: false),
                    message = table.Column<string>(type: "text", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_refusals", x => new { x.key_id, x.id });
                });

            migrationBuilder.CreateTable(
                name: "room_codes",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    code = table.Column<string>(type: "text", nullable: false),
                    pass = table.Column<string>(type: "text", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_room_codes", x => x.workshop);
                });

            migrationBuilder.CreateTable(
                name: "stored_items",
                columns: table => new
                {
                    key_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    tokens = table.Column<long>(type: "bigint", nullable: false),
                    stored_at = table.Column<long>(type: "bigint", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_stored_items", x => new { x.id, x.key_id });
                });

            migrationBuilder.CreateTable(
                name: "usage",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    key_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    model = table.Column<string>(type: "text", nullable: false),
                    endpoint = table.Column<string>(type: "text", nullable: false),
                    held_at = table.Column<long>(type: "bigint", nullable: false),
                    settled_at = table.Column<long>(type: "bigint", nullable: false),
                    key_window = table.Column<long>(type: "bigint", nullable: false),
                    workshop_window = table.Column<long>(type: "bigint", nullable: false),
                    held_nanos = table.Column<long>(type: "bigint", nullable: false),
                    cost_nanos = table.Column<long>(type: "bigint", nullable: false),
                    provider_cost_nanos = table.Column<long>(type: "bigint", nullable: true),
                    input_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cache_read_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cache_write_tokens = table.Column<long>(type: "bigint", nullable: false),
                    output_tokens = table.Column<long>(type: "bigint", nullable: false),
                    outcome = table.Column<int>(type: "integer", nullable: false),
                    upstream_status = table.Column<int>(type: "integer", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_usage", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "usage_days",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    key_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    day = table.Column<long>(type: "bigint", nullable: false),
                    window_id = table.Column<long>(type: "bigint", nullable: false),
                    model = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    failed_requests = table.Column<long>(type: "bigint", nullable: false),
                    estimated_requests = table.Column<long>(type: "bigint", nullable: false),
                    estimated_nanos = table.Column<long>(type: "bigint", nullable: false),
                    overrun_requests = table.Column<long>(type: "bigint", nullable: false),
                    overrun_nanos = table.Column<long>(type: "bigint", nullable: false),
                    provider_cost_nanos = table.Column<long>(type: "bigint", nullable: false),
                    compared_cost_nanos = table.Column<long>(type: "bigint", nullable: false),
                    requests = table.Column<long>(type: "bigint", nullable: false),
                    input_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cache_read_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cache_write_tokens = table.Column<long>(type: "bigint", nullable: false),
                    output_tokens = table.Column<long>(type: "bigint", nullable: false),
                    cost_nanos = table.Column<long>(type: "bigint", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_usage_days", x => new { x.workshop, x.key_id, x.day, x.window_id, x.model });
                });

            migrationBuilder.CreateTable(
                name: "usage_minutes",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    minute = table.Column<long>(type: "bigint", nullable: false),
                    requests = table.Column<long>(type: "bigint", nullable: false),
                    cost_nanos = table.Column<long>(type: "bigint", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_usage_minutes", x => new { x.workshop, x.minute });
                });

            migrationBuilder.CreateTable(
                name: "workshop_states",
                columns: table => new
                {
                    slug = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    paused = table.Column<bool>(type: "boolean", nullable: false),
                    version = table.Column<long>(type: "bigint", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_workshop_states", x => x.slug);
                });

            migrationBuilder.CreateIndex(
                name: "ix_admin_keys_secret_hash",
                table: "admin_keys",
                column: "secret_hash",
                unique: true);

            migrationBuilder.CreateIndex(
                name: "ix_attendee_browsers_key_id",
                table: "attendee_browsers",
                column: "key_id");

            migrationBuilder.CreateIndex(
                name: "ix_attendees_link_hash",
                table: "attendees",
                column: "link_hash");

            migrationBuilder.CreateIndex(
                name: "ix_attendees_workshop_identity",
                table: "attendees",
                columns: new[] { "workshop", "identity" },
                unique: true);

            migrationBuilder.CreateIndex(
                name: "ix_attendees_workshop_subject",
                table: "attendees",
                columns: new[] { "workshop", "subject" });

            migrationBuilder.CreateIndex(
                name: "ix_audit_log_workshop_id",
                table: "audit_log",
                columns: new[] { "workshop", "id" });

            migrationBuilder.CreateIndex(
                name: "ix_keys_previous_secret_hash",
                table: "keys",
                column: "previous_secret_hash");

            migrationBuilder.CreateIndex(
                name: "ix_keys_secret_hash",
                table: "keys",
                column: "secret_hash",
                unique: true);

            migrationBuilder.CreateIndex(
                name: "ix_keys_unpublished",
                table: "keys",
                column: "unpublished",
                filter: "unpublished");

            migrationBuilder.CreateIndex(
                name: "ix_keys_workshop_id",
                table: "keys",
                columns: new[] { "workshop", "id" });

            migrationBuilder.CreateIndex(
                name: "ix_keys_workshop_revoked_at",
                table: "keys",
                columns: new[] { "workshop", "revoked_at" });

            migrationBuilder.CreateIndex(
                name: "ix_mint_intents_workshop_stage",
                table: "mint_intents",
                columns: new[] { "workshop", "stage" });

            migrationBuilder.CreateIndex(
                name: "ix_minted_keys_workshop_stage_key_id",
                table: "minted_keys",
                columns: new[] { "workshop", "stage", "key_id" });

            migrationBuilder.CreateIndex(
                name: "ix_stored_items_stored_at",
                table: "stored_items",
                column: "stored_at");

            migrationBuilder.CreateIndex(
                name: "ix_usage_key_id_id",
                table: "usage",
                columns: new[] { "key_id", "id" });

            migrationBuilder.CreateIndex(
                name: "ix_usage_workshop_id",
                table: "usage",
                columns: new[] { "workshop", "id" });

            migrationBuilder.CreateIndex(
                name: "ix_usage_workshop_outcome_id",
                table: "usage",
                columns: new[] { "workshop", "outcome", "id" },
                filter: "outcome > 0");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "admin_keys");

            migrationBuilder.DropTable(
                name: "attendee_browsers");

            migrationBuilder.DropTable(
                name: "attendees");

            migrationBuilder.DropTable(
                name: "audit_log");

            migrationBuilder.DropTable(
                name: "balances");

            migrationBuilder.DropTable(
                name: "creation_receipts");

            migrationBuilder.DropTable(
                name: "installation");

            migrationBuilder.DropTable(
                name: "key_rings");

            migrationBuilder.DropTable(
                name: "keys");

            migrationBuilder.DropTable(
                name: "mint_intents");

            migrationBuilder.DropTable(
                name: "mint_states");

            migrationBuilder.DropTable(
                name: "mint_steps");

            migrationBuilder.DropTable(
                name: "minted_keys");

            migrationBuilder.DropTable(
                name: "refusal_counts");

            migrationBuilder.DropTable(
                name: "refusals");

            migrationBuilder.DropTable(
                name: "room_codes");

            migrationBuilder.DropTable(
                name: "stored_items");

            migrationBuilder.DropTable(
                name: "usage");

            migrationBuilder.DropTable(
                name: "usage_days");

            migrationBuilder.DropTable(
                name: "usage_minutes");

            migrationBuilder.DropTable(
                name: "workshop_states");
        }
    }
}
